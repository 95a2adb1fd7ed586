package ridership

import (
	"math"
	"strconv"
	"strings"
)

// people is a number of passengers in billionths, so that fractions add up alike in any order.
type people int64

const onePerson people = 1e9

func peopleOf(number float64) people { return people(math.Round(number * float64(onePerson))) }

// fraction returns how far the number is above a whole one.
func (p people) fraction() people { return (p%onePerson + onePerson) % onePerson }

func (p people) nearest() int64 {
	p += onePerson / 2
	return int64((p - p.fraction()) / onePerson)
}

// rounding sums up what rounding did to one quantity.
type rounding struct {
	before float64
	after  int64
}

func (r *rounding) add(before people, after int64) {
	r.before, r.after = r.before+float64(before)/float64(onePerson), r.after+after
}

func (r *rounding) describe(of string) Rounding {
	return Rounding{of, strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(r.before, 'f', 3, 64), "0"), "."), r.after}
}
