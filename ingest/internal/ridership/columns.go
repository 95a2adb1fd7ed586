package ridership

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"ridewire/ingest/internal/tabular"
)

// ColumnsError is the error for a table that lacks a column that its kind needs.
type ColumnsError struct {
	error
	// Likely gives, for the fields that it lacks, the headers that probably hold them.
	Likely map[string]string
}

// checkColumns settles how an input is read, and returns an error if it cannot be.
func (f *inputFinder) checkColumns(in *input) error {
	var err error
	switch {
	case in.kind == legsInput:
		err = f.checkLegs(in)
	case in.kind.hasTaps():
		err = f.checkTaps(in)
	case in.Has(tripIDScheduled, tripIDPerformed) && !in.Has(passengerFields...) && !in.Has(tripStopSequence, stopID):
		in.kind, in.trip = performedInput, tripIDScheduled
		err = cmp.Or(in.Require(tripIDPerformed), in.Require(tripIDScheduled, routeID), in.Require(serviceDate))
	default:
		err = f.checkCounts(in)
	}
	if err == nil || in.Header == nil {
		return err
	}
	return &ColumnsError{fmt.Errorf("%w; if it is there under another name, give --column FIELD=HEADER", err), likelyColumns(in)}
}

// requireDate asks for a service date, unless the feed or one of some times can give it.
func requireDate(in *input, times ...tabular.Field) error {
	if in.ride != nil && in.ride.HasDate || in.Has(times...) {
		return nil
	}
	return in.Require(serviceDate)
}

func (f *inputFinder) checkLegs(in *input) error {
	if in.Has(transferStatus) && !in.Has(riderID, riderTripID) {
		f.options.Warnings.Say("%s has transfer_status but no rider_id, so each leg is a trip", in.Name)
	}
	err := cmp.Or(in.Require(boardingFields.all()...), in.Require(tripID, routeID, routeShortName), requireDate(in, boardingTime))
	if !in.Has(tripID) {
		err = cmp.Or(err, in.Require(boardingTime))
	}
	if likelyColumns(in)[fieldNames[alightingStopID]] != "" {
		return cmp.Or(err, in.Require(alightingFields.all()...))
	}
	if err == nil && !in.Has(alightingFields.all()...) {
		f.options.Warnings.Say("%s has no column for the alighting stop; --column alighting_stop_id=HEADER names one", in.Name)
	}
	return err
}

func (f *inputFinder) checkTaps(in *input) error {
	in.call = boardingFields
	if !in.Has(boardingFields.all()...) {
		in.call = callFields{stopID, stopCode, scheduledStopSequence, noField}
	}
	if !in.Has(tripID) {
		in.trip = tripIDScheduled
	}
	err := in.Require(boardingTime, eventTimestamp)
	if in.Has(boardingLat, boardingLon) {
		err = cmp.Or(err, in.Require(boardingLat), in.Require(boardingLon))
	} else if !in.Has(in.call.all()...) && (!in.Has(in.trip, tripIDPerformed, routeID, routeShortName) || likelyColumns(in)[fieldNames[boardingStopID]] != "") {
		err = cmp.Or(err, in.Require(boardingStopID, boardingStopCode, boardingLat))
	}
	if err != nil {
		return err
	}
	if !in.Has(riderID, tokenID) {
		f.options.Warnings.Say("%s has no column for the card, so no taps are chained; --column rider_id=HEADER names one", in.Name)
	}
	if f.options.asksForWeights() {
		f.options.Warnings.Say("%s: taps have no weights; num_riders counts the people on a row", in.Name)
	}
	likely := likelyColumns(in)
	for _, field := range [...]tabular.Field{routeID, boardingLat, alightingStopID} {
		if header := likely[fieldNames[field]]; header != "" {
			f.options.Warnings.Say("%s: the column %s is not read; if it is the %s, give --column %[3]s=%[2]q", in.Name, header, fieldNames[field])
		}
	}
	return nil
}

func (f *inputFinder) checkCounts(in *input) error {
	in.call = callFields{stopID, stopCode, stopSequence, stopPosition}
	in.on, in.off = []tabular.Field{boardings}, []tabular.Field{alightings}
	if !in.Has(tripID) {
		in.trip = tripIDScheduled
	}
	if in.Has(scheduledStopSequence) {
		in.call.sequence = scheduledStopSequence
	}
	if !in.Has(boardings) {
		in.on = []tabular.Field{boarding1, boarding2}
	}
	if !in.Has(alightings) {
		in.off = []tabular.Field{alighting1, alighting2}
	}
	in.isEvents = in.Has(eventType) && !in.Has(in.on...) && !in.Has(in.off...)
	err := cmp.Or(
		in.Require(boardings, alightings, boarding1, alighting1, eventType),
		in.Require(tripID, tripIDPerformed, tripIDScheduled, routeID, routeShortName),
		in.Require(stopSequence, scheduledStopSequence, stopID, stopCode, stopPosition),
		requireDate(in, visitTimes...),
	)
	if !in.Has(tripID, tripIDPerformed, tripIDScheduled) {
		err = cmp.Or(err, in.Require(stopID, stopCode), in.Require(visitTimes...))
	}
	if err == nil && in.Has(currentLoad) && !in.Has(loadCount, departureLoad) {
		f.options.Warnings.Say("%s: current_load is a percentage, not people, and is not read; loads follow from boardings and alightings", in.Name)
	}
	if err == nil && !in.isEvents && (!in.Has(in.on...) || !in.Has(in.off...)) {
		f.options.Warnings.Say("%s has no column for boardings or none for alightings; the missing one counts as 0", in.Name)
	}
	return err
}

// guess says which headers are likely to hold a field.
type guess struct {
	field tabular.Field
	// unless are the other fields that would do in its place.
	unless []tabular.Field
	// A header must have a word of each of some patterns, and no word of not.
	not   string
	words []string
}

// Words of headers, in English and some other languages, as patterns.
const (
	onWords    = `ons?|in|from|orig\w*|board\w*|entr\w*|start|first|subid\w*|einst\w*|mont[eé]\w*`
	offWords   = `offs?|out|to|dest\w*|alight\w*|exit\w*|end|last|bajad\w*|ausst\w*|descen\w*`
	stopWords  = `stop\w*|station\w*|halt\w*|gate|location|parada|estaci[oó]n|arr[eê]t`
	routeWords = `route\w*|rte|line|l[ií]nea|linie|ligne|linha`
	timeWords  = `\w*time\w*|ts|when|hora|\w*zeit\w*|heure|departure|tapped`
	dateWords  = `\w*date|day|fecha|datum|data|jour`
	otherWords = `lat\w*|lon\w*|lng|seq\w*|zone|type|dir\w*|` + timeWords + `|` + dateWords
)

var (
	tripGuesses = []guess{
		{tripID, []tabular.Field{tripIDPerformed, tripIDScheduled, routeID, routeShortName}, `rider|passenger|card|` + otherWords, []string{`trip`}},
		{routeID, []tabular.Field{tripID, tripIDPerformed, tripIDScheduled, routeShortName}, otherWords, []string{routeWords}},
	}
	legGuesses = slices.Concat(tripGuesses, []guess{
		{boardingTime, nil, offWords, []string{timeWords}},
		{serviceDate, []tabular.Field{boardingDate}, "", []string{`service|operat\w*|business`, dateWords}},
		{boardingDate, []tabular.Field{serviceDate}, offWords, []string{dateWords}},
		{alightingStopID, alightingFields.all(), otherWords, []string{offWords, stopWords}},
		{alightingStopID, alightingFields.all(), otherWords, []string{offWords}},
		{boardingStopID, boardingFields.all(), otherWords, []string{onWords, stopWords}},
		{boardingStopID, boardingFields.all(), otherWords, []string{onWords + `|` + stopWords}},
	})
	tapGuesses = []guess{
		{riderID, []tabular.Field{tokenID}, `type|kind|class|true`, []string{`card\w*|token|tarjeta|karte\w*|carte|cart[aã]o|serial`}},
		{routeID, []tabular.Field{tripID, tripIDPerformed, tripIDScheduled, routeShortName}, otherWords, []string{routeWords}},
		{boardingTime, []tabular.Field{eventTimestamp}, offWords, []string{timeWords}},
		{boardingDate, []tabular.Field{serviceDate, eventTimestamp}, offWords, []string{dateWords}},
		{alightingStopID, alightingFields.all(), `true|` + otherWords, []string{offWords, stopWords}},
		{boardingLat, slices.Concat(boardingFields.all(), []tabular.Field{stopID}), offWords, []string{`lat|latitud\w*`}},
		{boardingLon, slices.Concat(boardingFields.all(), []tabular.Field{stopID}), offWords, []string{`lon|lng|long|longitud\w*`}},
		{boardingStopID, slices.Concat(boardingFields.all(), []tabular.Field{stopID, boardingLat}), offWords + `|` + otherWords, []string{stopWords}},
	}
	countGuesses = slices.Concat(tripGuesses, []guess{
		{serviceDepartureTime, visitTimes, "", []string{timeWords}},
		{serviceDate, nil, "", []string{dateWords}},
		{stopID, []tabular.Field{stopCode}, otherWords, []string{stopWords}},
		{boardings, []tabular.Field{boarding1, eventType}, otherWords, []string{onWords}},
		{alightings, []tabular.Field{alighting1, eventType}, otherWords, []string{offWords}},
	})
	wordStart = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

// likelyColumns guesses among the columns that no field reads. It prefers ids to names, and then the first.
func likelyColumns(in *input) map[string]string {
	guesses, likely := countGuesses, map[string]string{}
	if in.kind == legsInput {
		guesses = legGuesses
	} else if in.kind.hasTaps() {
		guesses = tapGuesses
	}
	hasWord := func(header, pattern string) bool {
		words := tabular.SQLName(wordStart.ReplaceAllString(header, "$1 $2"))
		return pattern != "" && slices.ContainsFunc(strings.Split(words, "_"), regexp.MustCompile(`^(`+pattern+`)$`).MatchString)
	}
	free := in.UnusedHeaders()
	for _, g := range guesses {
		isGuessed := func(field tabular.Field) bool { return likely[fieldNames[field]] != "" && field != tripID }
		if in.Has(g.field) || in.Has(g.unless...) || isGuessed(g.field) || slices.ContainsFunc(g.unless, isGuessed) {
			continue
		}
		fits := slices.DeleteFunc(slices.Clone(free), func(header string) bool {
			return hasWord(header, g.not) || slices.ContainsFunc(g.words, func(pattern string) bool { return !hasWord(header, pattern) })
		})
		if len(fits) > 0 {
			best := fits[max(0, slices.IndexFunc(fits, func(header string) bool { return !hasWord(header, `name|desc\w*`) }))]
			likely[fieldNames[g.field]] = best
			free = slices.DeleteFunc(free, func(header string) bool { return header == best })
		}
	}
	return likely
}
