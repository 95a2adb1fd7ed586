package pgregexp

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// classes hold the members of the named classes, in Go's syntax for the inside of brackets.
var classes = map[string]string{
	"alpha": `\pL`, "digit": `0-9`, "alnum": `\pL\p{Nd}`, "word": `\pL\p{Nd}_`, "upper": `\p{Lu}`, "lower": `\p{Ll}`,
	"space": `\t-\r \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200A}\x{2028}\x{2029}\x{205F}\x{3000}`, "blank": ` \t`,
	"punct": `\pP\pS`, "cntrl": `\p{Cc}`, "xdigit": `0-9A-Fa-f`, "ascii": `\x00-\x7F`,
	"graph": `\pL\pM\pN\pP\pS`, "print": `\pL\pM\pN\pP\pS\p{Zs}`,
}

var (
	classEscapes = map[rune]string{'d': "digit", 's': "space", 'w': "word"}
	charEscapes  = map[rune]rune{'a': '\a', 'b': '\b', 'B': '\\', 'e': 0x1B, 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v'}
	hexEscape    = regexp.MustCompile(`^(u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|x[[:xdigit:]]+)`)
	octalEscape  = regexp.MustCompile(`^(0[0-7]{0,2}|[1-3][0-7]{2})`)
)

// notOneChar stands for a class where a single character is expected.
const notOneChar = -1

func literal(r rune) string { return fmt.Sprintf(`\x{%X}`, r) }

// escape reads what follows a backslash.
func (t *translator) escape() (members string, char rune) {
	number := func(digits string, base int) (string, rune) {
		n, err := strconv.ParseUint(digits, base, 31)
		if err != nil || n > unicode.MaxRune {
			t.fail(`invalid escape \ sequence`)
		}
		return literal(rune(n)), rune(n)
	}
	if digits := hexEscape.FindString(t.rest); digits != "" && t.skip(digits) {
		return number(digits[1:], 16)
	}
	if digits := octalEscape.FindString(t.rest); digits != "" && t.skip(digits) {
		return number(digits, 8)
	}
	atEnd, r := t.rest == "", t.next()
	switch class := classes[classEscapes[unicode.ToLower(r)]]; {
	case class != "" && unicode.IsLower(r):
		return class, notOneChar
	case class != "":
		if t.complements++; t.complements > maxGroups {
			t.fail(tooComplex)
		}
		return complement(class), notOneChar
	case charEscapes[r] != 0:
		r = charEscapes[r]
	case r == 'c' && t.rest != "":
		r = t.next() & 0x1F
	case r >= '1' && r <= '9' && int(r-'0') <= t.groups:
		t.refuse("back references")
	case atEnd || r <= unicode.MaxASCII && r != '_' && isWord(r):
		t.fail(`invalid escape \ sequence`)
	}
	return literal(r), r
}

// complement lists the ranges outside a class, since Go cannot negate one member of a bracket.
func complement(members string) string {
	tree, _ := syntax.Parse("[^"+members+"]", syntax.Perl)
	var ranges strings.Builder
	for bounds := range slices.Chunk(tree.Rune, 2) {
		ranges.WriteString(literal(bounds[0]) + "-" + literal(bounds[1]))
	}
	return ranges.String()
}

// bracket reads up to and including the ] that closes a bracket expression.
func (t *translator) bracket() string {
	var source strings.Builder
	source.WriteByte('[')
	if t.skip("^") {
		if source.WriteByte('^'); t.dotStopsAtNewline {
			source.WriteString(`\n`)
		}
	}
	for first := true; first || !t.skip("]"); first = false {
		if t.rest == "" {
			t.fail("brackets [] not balanced")
			break
		}
		members, low := t.member()
		source.WriteString(members)
		if t.startsRange() {
			t.next()
			_, high := t.member()
			if low == notOneChar || high < low || t.startsRange() {
				t.fail("invalid character range")
			}
			source.WriteString("-" + literal(high))
		}
	}
	return source.String() + "]"
}

func (t *translator) startsRange() bool {
	return len(t.rest) > 1 && t.rest[0] == '-' && t.rest[1] != ']'
}

func (t *translator) member() (members string, char rune) {
	switch {
	case t.skip("[:"):
		name, rest, _ := strings.Cut(t.rest, ":]")
		if t.rest = rest; classes[name] == "" {
			t.fail("invalid character class")
		}
		return classes[name], notOneChar
	case t.skip("[."), t.skip("[="):
		t.refuse("collating elements")
		return "", notOneChar
	case t.skip(`\`):
		return t.escape()
	default:
		r := t.next()
		return literal(r), r
	}
}
