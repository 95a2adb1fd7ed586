package settings

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// change is a request to give a parameter a value.
type change struct {
	name, value string
	state       *State
}

// A checker returns the value as SHOW will print it, or why it cannot be set.
type checker func(change) (string, error)

func (c change) invalid() *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, c.name, c.value)
}

func (c change) unsupported(supported string) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, `value "%s" of parameter "%s" is not supported`, c.value, c.name).
		WithHint(`Ridewire supports only "%s".`, supported)
}

func anyText(c change) (string, error) { return c.value, nil }

// ParseBool reads the ways to say yes and no in a parameter or an option.
func ParseBool(text string) (value, valid bool) {
	parsed, err := sqltype.Parse(sqltype.Bool, text, nil)
	return parsed == true, err == nil
}

func boolean(c change) (string, error) {
	switch on, valid := ParseBool(c.value); {
	case !valid:
		return "", sqlerr.New(sqlerr.InvalidParameterValue, `parameter "%s" requires a Boolean value`, c.name)
	case on:
		return "on", nil
	default:
		return "off", nil
	}
}

func pushdownMode(c change) (string, error) {
	if strings.EqualFold(c.value, "eager") {
		return "eager", nil
	}
	return boolean(c)
}

func oneOf(values ...string) checker {
	return func(c change) (string, error) {
		if value := strings.ToLower(c.value); slices.Contains(values, value) {
			return value, nil
		}
		return "", c.invalid().WithHint("Available values: %s.", strings.Join(values, ", "))
	}
}

func integer(least, greatest int) checker {
	return func(c change) (string, error) {
		n, err := strconv.Atoi(strings.TrimSpace(c.value))
		if err != nil {
			return "", c.invalid()
		}
		if n < least || n > greatest {
			return "", sqlerr.New(sqlerr.InvalidParameterValue,
				`%d is outside the valid range for parameter "%s" (%d .. %d)`, n, c.name, least, greatest)
		}
		return strconv.Itoa(n), nil
	}
}

// applicationName keeps what PostgreSQL keeps, which is also safe in a log: 63 printable ASCII characters.
func applicationName(c change) (string, error) {
	name := []byte(c.value[:min(len(c.value), 63)])
	for i, b := range name {
		if b < ' ' || b > '~' {
			name[i] = '?'
		}
	}
	return string(name), nil
}

func timeZone(c change) (string, error) {
	zone, err := sqltype.LoadTimeZone(c.value)
	if err != nil {
		return "", c.invalid()
	}
	return zone.String(), nil
}

// IsUTF8 reports whether name is one of PostgreSQL's spellings of that encoding.
func IsUTF8(name string) bool {
	name = strings.NewReplacer("-", "", "_", "", "'", "").Replace(name)
	return strings.EqualFold(name, "UTF8") || strings.EqualFold(name, "UNICODE")
}

// encoding allows SQL_ASCII beside UTF-8: it asks for no conversion, and psql sends it in the C locale.
func encoding(c change) (string, error) {
	switch {
	case IsUTF8(c.value):
		return "UTF8", nil
	case strings.EqualFold(c.value, "SQL_ASCII"):
		return "SQL_ASCII", nil
	default:
		return "", c.unsupported("UTF8")
	}
}

func dateStyle(c change) (string, error) {
	const supported = "ISO, MDY"
	for word := range strings.SplitSeq(c.value, ",") {
		switch strings.ToUpper(strings.TrimSpace(word)) {
		case "ISO", "MDY", "US", "NONEURO", "NONEUROPEAN", "DEFAULT":
		case "SQL", "POSTGRES", "GERMAN", "DMY", "YMD", "EURO", "EUROPEAN":
			return "", c.unsupported(supported)
		default:
			return "", c.invalid()
		}
	}
	return supported, nil
}

func role(c change) (string, error) {
	if c.value == "none" {
		return c.value, nil
	}
	return ownUser(c)
}

func ownUser(c change) (string, error) {
	if c.value != c.state.changed["session_authorization"] {
		return "", sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set %s "%s"`, c.name, c.value)
	}
	return c.value, nil
}

var timeUnits = []struct {
	name string
	size time.Duration
}{{"d", 24 * time.Hour}, {"h", time.Hour}, {"min", time.Minute}, {"s", time.Second}, {"ms", time.Millisecond}, {"us", time.Microsecond}}

// timeout shows a duration in the greatest unit that divides it.
func timeout(c change) (string, error) {
	duration, valid := parseTimeout(c.value)
	if !valid {
		return "", c.invalid().WithHint(`Give up to 24 days, in milliseconds or with a unit: "us", "ms", "s", "min", "h" or "d".`)
	}
	for _, unit := range timeUnits {
		if duration > 0 && duration%unit.size == 0 {
			return strconv.Itoa(int(duration/unit.size)) + unit.name, nil
		}
	}
	return "0", nil
}

func parseTimeout(text string) (duration time.Duration, valid bool) {
	text = strings.TrimSpace(text)
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	name := cmp.Or(text[len(digits):], "ms")
	for _, unit := range timeUnits {
		if err == nil && unit.name == name {
			milliseconds := math.RoundToEven(number * float64(unit.size) / float64(time.Millisecond))
			return time.Duration(milliseconds) * time.Millisecond, milliseconds >= 0 && milliseconds <= math.MaxInt32
		}
	}
	return 0, false
}
