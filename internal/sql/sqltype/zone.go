package sqltype

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // for machines without a zone database

	"ridewire/internal/sql/sqlerr"
)

// Zone returns the session's time zone, or UTC when there is none.
func (e *Env) Zone() *time.Location {
	if e == nil || e.TimeZone == nil {
		return time.UTC
	}
	return e.TimeZone
}

// Offset returns how far a zone's clocks are ahead of UTC at an instant, in microseconds.
func Offset(zone *time.Location, instant int64) int64 {
	if zone == time.UTC {
		return 0
	}
	_, seconds := time.UnixMicro(instant).In(zone).Zone()
	return int64(seconds) * Second
}

// ToLocal returns what a zone's clocks show at an instant.
func ToLocal(zone *time.Location, instant int64) int64 {
	if IsInfinite(instant) {
		return instant
	}
	return instant + Offset(zone, instant)
}

// FromLocal is the inverse of ToLocal. A time that the clocks skip takes the offset from before the change, and
// one that they repeat takes the offset from after it.
func FromLocal(zone *time.Location, local int64) int64 {
	if IsInfinite(local) {
		return local
	}
	before, after := Offset(zone, local-Day), Offset(zone, local+Day)
	if before == after || Offset(zone, local-after) == after {
		return local - after
	}
	return local - before
}

// LoadTimeZone reads a value of the TimeZone setting: a name, a POSIX zone, or hours or an INTERVAL east of UTC.
// The location's name is what SHOW prints.
func LoadTimeZone(name string) (*time.Location, error) {
	if seconds, ok := settingOffset(name); ok && math.Abs(seconds) < 168*3600 {
		east, west := appendOffset(nil, int64(seconds)), appendOffset(nil, int64(seconds))
		west[0] = '+' + '-' - west[0]
		if zone := posixZone(fmt.Sprintf("<%s>%s", east, west)); zone != nil {
			return zone, nil
		}
	}
	if zone := zoneByName(name); zone != nil {
		return zone, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "TimeZone": "%s"`, name)
}

func settingOffset(name string) (seconds float64, ok bool) {
	if quoted, isInterval := strings.CutPrefix(strings.ToLower(name), "interval"); isInterval {
		span, err := ParseInterval(strings.Trim(quoted, " '"), -1)
		return float64(span.Micros / Second), err == nil && span.Months == 0 && span.Days == 0
	}
	hours, err := strconv.ParseFloat(name, 64)
	return hours * 3600, err == nil
}

// FindTimeZone reads a zone as AT TIME ZONE does, where an abbreviation wins over a name: CET has no summer time.
func FindTimeZone(name string) (*time.Location, error) {
	if zone := abbreviations[strings.ToLower(name)]; zone != nil {
		return zone, nil
	}
	if zone := zoneByName(name); zone != nil {
		return zone, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, name)
}

// FindOffsetOrZone is FindTimeZone, but reads a bare offset such as +02 as timestamps write it, east of UTC.
func FindOffsetOrZone(name string) (*time.Location, error) {
	seconds, err := parseZoneOffset(name)
	switch {
	case err == nil:
		return time.FixedZone("", int(seconds)), nil
	case errors.Is(err, errZoneRange) || name != "" && isDigit(name[0]):
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid numeric time zone: "%s"`, name)
	default:
		return FindTimeZone(name)
	}
}

var (
	namedZones sync.Map // by lower-case name; bounded, since only the database's zones enter
	zoneName   = regexp.MustCompile(`^[a-z][a-z0-9_+-]*(/[a-z][a-z0-9_+-]*){0,2}$`)
	zoneWord   = regexp.MustCompile(`[a-z]+`)
)

func zoneByName(name string) *time.Location {
	if len(name) > 255 {
		return nil
	}
	lower := strings.ToLower(name)
	if zone, found := namedZones.Load(lower); found {
		return zone.(*time.Location)
	}
	if zoneName.MatchString(lower) && lower != "local" {
		if zone, err := time.LoadLocation(zoneWord.ReplaceAllStringFunc(lower, spellZoneWord)); err == nil {
			namedZones.Store(lower, zone)
			return zone
		}
	}
	return posixZone(strings.ToUpper(name))
}

// irregularZoneWords are the words of the zone database that are not simply capitalized.
var irregularZoneWords = strings.Fields(`ACT BajaNorte BajaSur CDT CET CHAT ComodRivadavia CST DeNoronha
	DumontDUrville EDT EET EST EasterIsland GB GMT HST IN LHI MDT MET MST McMurdo NSW NZ PDT PRC PST ROC ROK SU UCT
	US UTC WET au es of`)

func spellZoneWord(word string) string {
	for _, spelling := range irregularZoneWords {
		if strings.EqualFold(word, spelling) {
			return spelling
		}
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

var posixForm = regexp.MustCompile(
	`^(<[^>]*>|[^<\d,+-]*)([+-]?)(\d{1,3})(?::([0-5]?\d)(?::([0-5]?\d))?)?((?:<[^>]+>|[A-Z]+)(?:[+-]?\d[\d:]*)?(?:,[MJ\d][\d./:+-]*){0,2})?$`)

// posixZone reads a zone such as UTC+3, whose offset counts westwards, or returns nil.
func posixZone(name string) *time.Location {
	parts := posixForm.FindStringSubmatch(name)
	if parts == nil {
		return nil
	}
	abbreviation, sign, summer := strings.Trim(parts[1], "<>"), parts[2], parts[6]
	seconds := 0
	for _, part := range parts[3:6] {
		n, _ := strconv.Atoi(part)
		seconds = seconds*60 + n
	}
	if seconds >= 168*3600 {
		return nil
	}
	if sign != "-" {
		seconds = -seconds
	}
	// The time package reads summer-time rules only from a zone file, so make one that has nothing else.
	header := "TZif2" + strings.Repeat("\x00", 15+4*4) + "\x00\x00\x00\x01\x00\x00\x00" + string([]byte{byte(len(abbreviation) + 1)})
	body := string([]byte{byte(seconds >> 24), byte(seconds >> 16), byte(seconds >> 8), byte(seconds), 0, 0}) + abbreviation + "\x00"
	file := header + body + header + body
	if summer != "" {
		file += "\n<" + abbreviation + ">" + name[len(parts[1]):] + "\n"
	}
	zone, _ := time.LoadLocationFromTZData(name, []byte(file))
	return zone
}

// abbreviations are the well-known ones of PostgreSQL's default set that have always meant one offset.
var abbreviations = func() map[string]*time.Location {
	zones := map[string]*time.Location{}
	for minutes, names := range map[int]string{
		-600: "hst", -540: "akst", -480: "akdt pst", -420: "mst pdt", -360: "cst mdt", -300: "cdt cot est pet",
		-240: "ast bot edt", -210: "nst", -180: "adt brt clst uyt", -150: "ndt", -120: "brst",
		0: "gmt uct ut utc wet z zulu", 60: "bst cet met mez wat wetdst", 120: "cest cetdst eet ist mest mesz metdst sast",
		180: "eat eest eetdst idt", 240: "msd", 300: "pkt", 345: "npt", 420: "ict", 480: "awst hkt myt pht",
		540: "jst kst", 570: "acst", 600: "aest", 630: "acdt", 660: "aedt", 720: "nzst nzt", 780: "nzdt",
	} {
		for name := range strings.FieldsSeq(names) {
			zones[name] = time.FixedZone(strings.ToUpper(name), minutes*60)
		}
	}
	return zones
}()
