package lookup

import (
	"errors"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/sql/sqltype"
)

// reading is one way to take a column's text for values of a type.
type reading struct {
	t     *sqltype.Type
	style numberStyle
	read  func(row *tabular.Row, field tabular.Field, text string) (sqltype.Value, error)
}

// unsettled is the error for a date that the rest of the file does not say how to read. It is still a date.
type unsettled struct{ error }

var (
	errForm = errors.New("it is written in another form")
	inUTC   = &sqltype.Env{TimeZone: time.UTC}
)

// guessedReadings are in order of preference. They are stricter than those of a given type.
func guessedReadings() (all []reading) {
	all = append(all, only(regexp.MustCompile(`^(?i:true|false)$`), parsing(sqltype.Bool)))
	for _, t := range []*sqltype.Type{sqltype.Int4, sqltype.Int8, sqltype.Numeric, sqltype.Float8} {
		all = append(all, numberReadings(t, true)...)
	}
	return append(all,
		only(regexp.MustCompile(`\d{4}\D|\D\d{4}|^\d\d?/\d\d?/\d\d$|[A-Za-z]{3}`), reading{t: sqltype.Date, read: readDate}),
		only(regexp.MustCompile(`^\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?$`), parsing(sqltype.Time)),
		only(regexp.MustCompile(`:\d\d(\.\d+)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)$`), timestamps(sqltype.TimestampTZ)),
		only(regexp.MustCompile(`^[^:]*\d{4}[^:]*(:[\d:.]+( ?[AaPp][Mm])?)?$`), only(regexp.MustCompile(`\D`), timestamps(sqltype.Timestamp))),
	)
}

func readingsOf(t *sqltype.Type) []reading {
	switch t {
	case sqltype.Int2, sqltype.Int4, sqltype.Int8, sqltype.Numeric, sqltype.Float4, sqltype.Float8:
		return numberReadings(t, false)
	case sqltype.Date:
		return []reading{{t: t, read: readDate}}
	case sqltype.Timestamp, sqltype.TimestampTZ:
		return []reading{timestamps(t)}
	}
	return []reading{parsing(t)}
}

// parsing reads a type as PostgreSQL does.
func parsing(t *sqltype.Type) reading {
	return reading{t: t, read: func(_ *tabular.Row, _ tabular.Field, text string) (sqltype.Value, error) {
		if !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0 {
			return nil, errors.New("it holds bytes that are not text")
		}
		return sqltype.Parse(t, text, inUTC)
	}}
}

func only(form *regexp.Regexp, r reading) reading {
	read := r.read
	r.read = func(row *tabular.Row, field tabular.Field, text string) (sqltype.Value, error) {
		if !form.MatchString(text) {
			return nil, errForm
		}
		return read(row, field, text)
	}
	return r
}

func dateFault(err error) error {
	if tabular.IsValueFault(err) {
		return errors.New("it " + err.Error())
	}
	return unsettled{err}
}

func readDate(row *tabular.Row, field tabular.Field, _ string) (sqltype.Value, error) {
	date, err := row.Date(field)
	if err != nil {
		return nil, dateFault(err)
	}
	return int64(date), nil
}

var isoDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

func timestamps(t *sqltype.Type) reading {
	return reading{t: t, read: func(row *tabular.Row, field tabular.Field, text string) (sqltype.Value, error) {
		if isoDate.MatchString(text) { // which keeps fractions of a second
			return sqltype.Parse(t, text, inUTC)
		}
		if date, err := row.Date(field); err == nil {
			return sqltype.TimestampOf(int64(date), 0)
		}
		clock, err := row.Time(field)
		switch {
		case err != nil:
			return nil, dateFault(err)
		case !clock.HasDate:
			return nil, errForm
		case t == sqltype.TimestampTZ:
			clock.Seconds -= clock.Offset
		}
		return sqltype.TimestampOf(int64(clock.Date), int64(clock.Seconds)*time.Second.Microseconds())
	}}
}

// numberStyle is a way to write numbers.
type numberStyle int

const (
	notNumber       numberStyle = iota
	plainNumber                 // 1234.5
	decimalComma                // 1234,5 or 1.234,5
	groupedByCommas             // 1,234.5
)

const spaces = ` \x{a0}\x{202f}'’`

var numberStyles = []struct {
	style numberStyle
	form  *regexp.Regexp
	marks *strings.Replacer
}{
	{plainNumber, regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$`), strings.NewReplacer()},
	{decimalComma, regexp.MustCompile(`^[-+]?(\d+|[1-9]\d{0,2}([.` + spaces + `]\d{3})+)(,\d+)?$`), withoutSpaces(".", "", ",", ".")},
	{groupedByCommas, regexp.MustCompile(`^[-+]?(\d+|[1-9]\d{0,2}([,` + spaces + `]\d{3})+)(\.\d+)?$`), withoutSpaces(",", "")},
}

func withoutSpaces(pairs ...string) *strings.Replacer {
	return strings.NewReplacer(append(pairs, " ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")...)
}

// numberReadings leave, when guessing, 12.0 to numeric and 1e3 to double precision.
func numberReadings(t *sqltype.Type, guessing bool) (all []reading) {
	for _, s := range numberStyles {
		all = append(all, reading{t, s.style, func(_ *tabular.Row, _ tabular.Field, text string) (sqltype.Value, error) {
			text = strings.Replace(text, "\u2212", "-", 1)
			if !s.form.MatchString(text) || guessing && t == sqltype.Numeric && strings.ContainsAny(text, "eE") {
				return nil, errors.New("it is not a number, or is written unlike the others")
			}
			text = s.marks.Replace(text)
			// Three zeros are left alone, as they may be a thousand's.
			if whole, zeros, _ := strings.Cut(text, "."); !guessing && t.Kind == sqltype.IntKind && len(zeros) != 3 && strings.Trim(zeros, "0") == "" {
				text = whole
			}
			return sqltype.Parse(t, text, inUTC)
		}})
	}
	return all
}
