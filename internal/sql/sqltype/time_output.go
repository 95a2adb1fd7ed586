package sqltype

import "strconv"

func appendDateTime(dst []byte, t *Type, n int64, env *Env) []byte {
	switch {
	case n == Infinity:
		return append(dst, "infinity"...)
	case n == MinusInfinity:
		return append(dst, "-infinity"...)
	case t == Time:
		return appendClock(dst, uint64(n))
	}
	date, clock, offset := n, int64(0), int64(0)
	if t == TimestampTZ {
		offset = Offset(env.Zone(), n)
	}
	if t != Date {
		date, clock = FloorDiv(n+offset, Day)
	}
	year, month, day := Civil(date)
	shown := uint64(max(year, 1-year))
	dst = appendThree(appendPair(dst, shown/100), '-', byte(shown%100), byte(month), byte(day))
	if t != Date {
		dst = appendClock(append(dst, ' '), uint64(clock))
	}
	if t == TimestampTZ {
		dst = appendOffset(dst, offset/Second)
	}
	if year <= 0 {
		dst = append(dst, " BC"...)
	}
	return dst
}

// appendPair appends a number of at least two digits.
func appendPair(dst []byte, n uint64) []byte {
	if n >= 100 {
		return strconv.AppendUint(dst, n, 10)
	}
	return append(dst, byte('0'+n/10), byte('0'+n%10))
}

// appendThree appends three numbers below 100, of two digits each.
func appendThree(dst []byte, separator, a, b, c byte) []byte {
	return append(dst, '0'+a/10, '0'+a%10, separator, '0'+b/10, '0'+b%10, separator, '0'+c/10, '0'+c%10)
}

func appendClock(dst []byte, micros uint64) []byte {
	hours := micros / Hour
	if hours >= 100 {
		dst = strconv.AppendUint(dst, hours/100, 10)
	}
	dst = appendThree(dst, ':', byte(hours%100), byte(micros/Minute%60), byte(micros/Second%60))
	fraction := micros % Second
	if fraction != 0 {
		dst = append(dst, '.')
	}
	for unit := uint64(Second / 10); fraction != 0; unit /= 10 {
		dst, fraction = append(dst, byte('0'+fraction/unit)), fraction%unit
	}
	return dst
}

func appendOffset(dst []byte, seconds int64) []byte {
	sign, n := byte('+'), magnitude(seconds)
	if seconds < 0 {
		sign = '-'
	}
	dst = appendPair(append(dst, sign), n/3600)
	if n%3600 != 0 {
		dst = appendPair(append(dst, ':'), n/60%60)
	}
	if n%60 != 0 {
		dst = appendPair(append(dst, ':'), n%60)
	}
	return dst
}

// appendSpan appends an interval in the style "postgres", where a positive part after a negative one has a plus.
func appendSpan(dst []byte, s Span) []byte {
	start, afterNegative := len(dst), false
	begin := func(negative bool) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if negative {
			dst = append(dst, '-')
		} else if afterNegative {
			dst = append(dst, '+')
		}
		afterNegative = negative
	}
	units := [...]string{" year", " mon", " day"}
	for i, n := range [...]int32{s.Months / 12, s.Months % 12, s.Days} {
		if n == 0 {
			continue
		}
		begin(n < 0)
		dst = append(strconv.AppendUint(dst, magnitude(int64(n)), 10), units[i]...)
		if n != 1 {
			dst = append(dst, 's')
		}
	}
	if s.Micros != 0 || len(dst) == start {
		begin(s.Micros < 0)
		dst = appendClock(dst, magnitude(s.Micros))
	}
	return dst
}
