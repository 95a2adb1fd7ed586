package sqlfunc

import (
	"crypto/md5"
	"encoding/hex"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	for name, f := range map[string]func(string) string{
		"lower": strings.ToLower, "upper": strings.ToUpper, "initcap": initcap, "reverse": reverse, "md5": md5Hex,
	} {
		scalar(name+"(text) text", pure1(f))
	}
	for _, name := range []string{"length", "char_length", "character_length"} {
		scalar(name+"(text) int4", pure1(charCount))
		scalar(name+"(bpchar) int4", pure1(func(s string) int64 { return charCount(strings.TrimRight(s, " ")) }))
	}
	scalars(pure1(func(s string) int64 { return int64(len(s)) }), "octet_length(text) int4", "octet_length(bpchar) int4")
	scalar("bit_length(text) int4", pure1(func(s string) int64 { return 8 * int64(len(s)) }))
	for name, trim := range map[string]func(string, func(rune) bool) string{
		"btrim": strings.TrimFunc, "ltrim": strings.TrimLeftFunc, "rtrim": strings.TrimRightFunc,
	} {
		scalars(func(_ *Call, args []value) (value, error) {
			place := placeIn(optional(args, 1, " "))
			return trim(args[0].(string), func(r rune) bool { return place(r) >= 0 }), nil
		}, name+"(text) text", name+"(text, text) text")
	}
	scalars(pure2(position), "position(text, text) int4", "strpos(text, text) int4")
	scalars(pure2(strings.HasPrefix), "starts_with(text, text) bool", "^@(text, text) bool")
	scalar("ascii(text) int4", pure1(func(s string) int64 { return int64([]rune(s[:byteOffset(s, 1)] + "\x00")[0]) }))
	scalar("chr(int4) text", try1(character))
	scalar("to_hex(int4) text", pure1(func(n int64) string { return strconv.FormatUint(uint64(uint32(n)), 16) }))
	scalar("to_hex(int8) text", pure1(func(n int64) string { return strconv.FormatUint(uint64(n), 16) }))
	scalars(normalizing(func(form norm.Form, s string) (value, error) { return checkedText(form.String(s)) }),
		"normalize(text, text = NFC) text")
	scalars(normalizing(func(form norm.Form, s string) (value, error) { return form.IsNormalString(s), nil }),
		"is_normalized(text, text = NFC) bool")
	declareTextEditing()
}

func declareTextEditing() {
	scalars(func(_ *Call, args []value) (value, error) {
		return result(substring(args[0].(string), args[1].(int64), optional[int64](args, 2, math.MaxUint32)))
	}, "substring(text, int4) text", "substring(text, int4, int4) text", "substr(text, int4) text", "substr(text, int4, int4) text")
	scalar("left(text, int4) text", pure2(func(s string, n int64) string { return s[:byteOffset(s, fromEnd(s, n))] }))
	scalar("right(text, int4) text", pure2(func(s string, n int64) string { return s[byteOffset(s, charCount(s)-fromEnd(s, n)):] }))
	scalars(overlay, "overlay(text, text, int4) text", "overlay(text, text, int4, int4) text")
	scalars(padding(true), "lpad(text, int4) text", "lpad(text, int4, text) text")
	scalars(padding(false), "rpad(text, int4) text", "rpad(text, int4, text) text")
	scalar("repeat(text, int4) text", try2(func(s string, n int64) (string, error) {
		text, err := appendRepeated(nil, s, max(n, 0))
		return string(text), err
	}))
	scalar("replace(text, text, text) text", try3(replace))
	scalar("translate(text, text, text) text", try3(translate))
	scalar("split_part(text, text, int4) text", try3(splitPart))
	for _, args := range []string{"(text, text) ", "(text, text, text) "} {
		scalar("string_to_array"+args+"_text", splitText).onNull()
		setReturning("string_to_table"+args+"text", elementsOf(splitText)).onNull()
	}
}

func charCount(s string) int64 { return int64(utf8.RuneCountInString(s)) }

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func initcap(s string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		change := unicode.ToUpper
		if inWord {
			change = unicode.ToLower
		}
		inWord = isAlphanumeric(r)
		return change(r)
	}, s)
}

func reverse(s string) string {
	reversed := make([]byte, len(s))
	for i, r := range s {
		utf8.EncodeRune(reversed[len(s)-i-utf8.RuneLen(r):], r)
	}
	return string(reversed)
}

func md5Hex(s string) string {
	sum := md5.Sum([]byte(s))
	return hex.EncodeToString(sum[:])
}

// placeIn returns a function that gives a character's first place in a set, from 0, or -1.
func placeIn(set string) func(rune) int {
	if len(set) <= 32 {
		return func(r rune) int { return int(position(set, string(r))) - 1 }
	}
	places, place := map[rune]int{}, 0
	for _, r := range set {
		if place++; places[r] == 0 {
			places[r] = place
		}
	}
	return func(r rune) int { return places[r] - 1 }
}

func position(s, wanted string) int64 {
	before, _, found := strings.Cut(s, wanted)
	if !found {
		return 0
	}
	return charCount(before) + 1
}

func character(code int64) (string, error) {
	switch {
	case code < 0:
		return "", errParameter("character number must be positive")
	case code == 0:
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "null character not permitted")
	case !utf8.ValidRune(rune(code)):
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character not valid for encoding: %d", code)
	default:
		return string(rune(code)), nil
	}
}

func normalizing(apply func(norm.Form, string) (value, error)) evalFunc {
	forms := map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}
	return try2(func(s, name string) (value, error) {
		form, found := forms[strings.ToUpper(name)]
		if !found {
			return nil, errParameter("invalid normalization form: %s", name)
		}
		return apply(form, s)
	})
}

// fromEnd turns a negative count, of characters to leave out, into the count to keep.
func fromEnd(s string, n int64) int64 {
	if n < 0 {
		return charCount(s) + n
	}
	return n
}

func errNegativeLength() error {
	return sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
}

func substring(s string, start, count int64) (string, error) {
	if count < 0 {
		return "", errNegativeLength()
	}
	s = s[byteOffset(s, start-1):]
	return s[:byteOffset(s, start+count-max(start, 1))], nil
}

func overlay(_ *Call, args []value) (value, error) {
	s, insert, start := args[0].(string), args[1].(string), args[2].(int64)
	if start <= 0 {
		return nil, errNegativeLength()
	}
	end, err := fitInt(sqltype.Int4, start+optional(args, 3, charCount(insert)), true)
	if err != nil {
		return nil, err
	}
	return checkedText(s[:byteOffset(s, start-1)] + insert + s[byteOffset(s, end-1):])
}

func padding(left bool) evalFunc {
	return func(_ *Call, args []value) (value, error) {
		s, length, fill := args[0].(string), args[1].(int64), optional(args, 2, " ")
		missing := length - charCount(s)
		if missing <= 0 || fill == "" {
			return s[:byteOffset(s, length)], nil
		}
		pad, err := appendRepeated(nil, fill, missing/charCount(fill))
		if err != nil {
			return nil, err
		}
		pad = append(pad, fill[:byteOffset(fill, missing%charCount(fill))]...)
		if left {
			return checkedText(string(pad) + s)
		}
		return checkedText(s + string(pad))
	}
}

func replace(s, from, to string) (string, error) {
	if from == "" {
		return s, nil
	}
	if err := checkGrowth(len(s), int64(strings.Count(s, from)), len(to)-len(from)); err != nil {
		return "", err
	}
	return strings.ReplaceAll(s, from, to), nil
}

func translate(s, from, to string) (value, error) {
	place, replacements := placeIn(from), []rune(to)
	return checkedText(strings.Map(func(r rune) rune {
		switch i := place(r); {
		case i < 0:
			return r
		case i < len(replacements):
			return replacements[i]
		default:
			return -1
		}
	}, s))
}

func splitPart(s, delimiter string, n int64) (string, error) {
	switch {
	case n == 0:
		return "", errParameter("field position must not be zero")
	case delimiter == "":
		delimiter = "\x00" // never in text
	}
	if n < 0 {
		n += int64(strings.Count(s, delimiter)) + 2
	}
	for part := range strings.SplitSeq(s, delimiter) {
		if n--; n == 0 {
			return part, nil
		}
	}
	return "", nil
}

// splitText is string_to_array, which splits into characters at a NULL delimiter and not at all at an empty one.
func splitText(_ *Call, args []value) (value, error) {
	parts := []value{}
	s, isText := args[0].(string)
	if s == "" {
		return nullIf(!isText, parts), nil
	}
	delimiter, hasDelimiter := args[1].(string)
	if hasDelimiter && delimiter == "" {
		delimiter = "\x00"
	}
	if strings.Count(s, delimiter) >= sqltype.MaxArrayElements {
		return nil, sqltype.ErrArrayTooLong()
	}
	for part := range strings.SplitSeq(s, delimiter) {
		parts = append(parts, nullIf(len(args) > 2 && args[2] == part, part))
	}
	return parts, nil
}
