package ingest

import (
	"errors"
	"strconv"
	"strings"

	"ridewire/ingest/internal/ridership"
)

// Allowance is how many rows a build may reject: a percentage of those read, or a number.
// It is a pflag.Value.
type Allowance struct {
	Percent float64
	Rows    int64
}

// Set reads "1%" or "250".
func (a *Allowance) Set(text string) error {
	if number, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%"); isPercent {
		if percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64); err == nil && percent >= 0 && percent <= 100 {
			*a = Allowance{Percent: percent}
			return nil
		}
	} else if rows, err := strconv.ParseInt(number, 10, 64); err == nil && rows >= 0 {
		*a = Allowance{Rows: rows}
		return nil
	}
	return errors.New("want a percentage from 0% to 100%, or a number of rows")
}

func (a Allowance) String() string {
	if a.Percent > 0 {
		return strconv.FormatFloat(a.Percent, 'f', -1, 64) + "%"
	}
	return strconv.FormatInt(a.Rows, 10)
}

// Type names the value in help texts.
func (Allowance) Type() string { return "limit" }

func (a Allowance) allows(t ridership.Totals) bool {
	const roundingSlack = 1e-6
	return t.Rejected <= a.Rows || float64(t.Rejected) <= a.Percent/100*float64(t.Wanted())+roundingSlack
}
