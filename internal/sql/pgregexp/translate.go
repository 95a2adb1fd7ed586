package pgregexp

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"ridewire/internal/sql/sqlerr"
)

const (
	maxRepeat = 255
	maxDepth  = 200
	maxGroups = 200

	tooComplex = "regular expression is too complex"
)

// A preference is for the longest or the shortest match. A pattern takes that of its first part that has one.
type preference uint8

const (
	indifferent preference = iota
	longest
	shortest
)

// A translator rewrites a pattern in Go's syntax. After its first error it reads no further.
type translator struct {
	rest string
	err  error

	ignoreCase, dotStopsAtNewline, anchorsAtNewline, expanded, literal bool

	constraints                    []*constraint
	depth, groups, lookaroundDepth int
	// These count what makes a translation larger than its pattern.
	lookaroundSize, complements, copied int
}

var embeddedOptions = regexp.MustCompile(`^\(\?([a-zA-Z]+)\)`)

func translate(pattern, flags string) (*Regexp, error) {
	t := &translator{rest: pattern}
	if unknown := t.setFlags(flags); unknown != "" {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid regular expression option: "%s"`, unknown)
	}
	if t.literal = t.literal || t.skip("***="); !t.literal {
		t.skip("***:")
		if options := embeddedOptions.FindStringSubmatch(t.rest); options != nil && t.skip(options[0]) && t.setFlags(options[1]) != "" {
			t.fail("invalid embedded option")
		}
	}
	source, prefers := regexp.QuoteMeta(t.rest), indifferent
	if !t.literal {
		if source, prefers = t.alternatives(); t.rest != "" {
			t.fail("parentheses () not balanced")
		}
	}
	re := t.compile(source, prefers)
	if t.err != nil {
		return nil, t.err
	}
	if re.size += t.lookaroundSize; re.Groups > maxGroups {
		return nil, errInvalid(tooComplex)
	}
	return re, nil
}

func (t *translator) compile(source string, prefers preference) (re *Regexp) {
	if t.ignoreCase {
		source = "(?i)" + source
	}
	if t.err == nil {
		re, t.err = compile(source, prefers == shortest, t.constraints)
	}
	return re
}

// setFlags returns the first letter that is not a flag.
func (t *translator) setFlags(flags string) (unknown string) {
	for _, flag := range flags {
		switch flag {
		case 'i', 'c':
			t.ignoreCase = flag == 'i'
		case 'x', 't':
			t.expanded = flag == 'x'
		case 'm', 'n', 'p', 's', 'w':
			t.dotStopsAtNewline, t.anchorsAtNewline = flag != 's' && flag != 'w', flag != 's' && flag != 'p'
		case 'q':
			t.literal = true
		case 'b', 'e':
			t.refuse("the basic and extended dialects")
		default:
			return string(flag)
		}
	}
	return ""
}

func (t *translator) fail(reason string) { t.err, t.rest = cmp.Or(t.err, errInvalid(reason)), "" }

func (t *translator) refuse(what string) {
	var err error = sqlerr.New(sqlerr.FeatureNotSupported, "%s of regular expressions are not supported", what).
		WithHint("Write the pattern without them.")
	t.err, t.rest = cmp.Or(t.err, err), ""
}

func (t *translator) skip(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

func (t *translator) skipComments() {
	for {
		if t.expanded {
			t.rest = strings.TrimLeft(t.rest, " \t\n\r\v\f")
		}
		switch {
		case t.expanded && t.skip("#"):
			_, t.rest, _ = strings.Cut(t.rest, "\n")
		case t.skip("(?#"):
			_, t.rest, _ = strings.Cut(t.rest, ")")
		default:
			return
		}
	}
}

func (t *translator) alternatives() (string, preference) {
	var source strings.Builder
	prefers := indifferent
	for t.skipComments(); t.rest != "" && t.rest[0] != ')'; t.skipComments() {
		if t.skip("|") {
			source.WriteByte('|')
			prefers = longest
			continue
		}
		piece, piecePrefers := t.piece()
		source.WriteString(piece)
		prefers = cmp.Or(prefers, piecePrefers)
	}
	return source.String(), prefers
}

var (
	quantifierStart = regexp.MustCompile(`^([*+?]|\{\d)`)
	capturing       = regexp.MustCompile(`\(([^?])`) // in a translation, where literals are all escaped
	bounds          = regexp.MustCompile(`^\{(\d+)(,(\d*))?\}`)
)

// piece reads a constraint, or an atom and its quantifier.
func (t *translator) piece() (string, preference) {
	if constraint := t.constraint(); constraint != "" {
		return constraint, indifferent
	}
	atom, prefers := t.atom()
	if t.skipComments(); !quantifierStart.MatchString(t.rest) {
		return atom, prefers
	}
	least, most, fixed := t.quantifier()
	mark := ""
	switch lazy := t.skip("?"); {
	case fixed:
	case lazy && least == 1 && most == 1:
		return "(?U:" + atom + ")", shortest
	case lazy:
		mark, prefers = "?", shortest
	default:
		prefers = longest
	}
	if least == 0 || most == 1 || !capturing.MatchString(atom) {
		return atom + repetition(least, most) + mark, prefers
	}
	// The groups are those of the last round, which gets what the earlier rounds leave.
	if t.copied += len(atom); t.copied > maxPatternBytes {
		t.fail(tooComplex)
		return "", prefers
	}
	earlier := atom
	for capturing.MatchString(earlier) {
		earlier = capturing.ReplaceAllString(earlier, "(?:$1")
	}
	return earlier + repetition(least-1, most-1) + mark + atom, prefers
}

// repetition writes a quantifier, which has no upper bound when most is negative.
func repetition(least, most int) string {
	if most < 0 {
		return fmt.Sprintf("{%d,}", least)
	}
	return fmt.Sprintf("{%d,%d}", least, most)
}

// quantifier returns the bounds of a repetition, and whether they were written as one number.
func (t *translator) quantifier() (least, most int, fixed bool) {
	switch {
	case t.skip("*"):
		return 0, -1, false
	case t.skip("+"):
		return 1, -1, false
	case t.skip("?"):
		return 0, 1, false
	}
	parts := bounds.FindStringSubmatch(t.rest)
	if parts == nil {
		t.fail("braces {} not balanced")
		return 0, 0, false
	}
	t.skip(parts[0])
	least, _ = strconv.Atoi(parts[1])
	most, _ = strconv.Atoi(cmp.Or(parts[3], parts[1]))
	if least > most || most > maxRepeat {
		t.fail("invalid repetition count(s)")
	}
	if parts[2] == "," {
		most = -1
	}
	return least, most, parts[2] == ""
}

// constraint reads an anchor, a word boundary or a lookaround, if one comes next.
func (t *translator) constraint() string {
	for _, anchor := range []string{"^", "$"} {
		if t.skip(anchor) {
			if t.anchorsAtNewline {
				return "(?m:" + anchor + ")"
			}
			return anchor
		}
	}
	c := &constraint{}
	switch {
	case t.skip(`\A`):
		return `\A`
	case t.skip(`\Z`):
		return `\z`
	case t.skip("[[:<:]]"), t.skip(`\m`):
		c.kind = 'm'
	case t.skip("[[:>:]]"), t.skip(`\M`):
		c.kind = 'M'
	case t.skip(`\y`):
		c.kind = 'y'
	case t.skip(`\Y`):
		c.kind = 'Y'
	case t.skip("(?="):
		c = t.lookaround('>', false)
	case t.skip("(?!"):
		c = t.lookaround('>', true)
	case t.skip("(?<="):
		c = t.lookaround('<', false)
	case t.skip("(?<!"):
		c = t.lookaround('<', true)
	default:
		return ""
	}
	t.constraints = append(t.constraints, c)
	return fmt.Sprintf("(?P<%d>)", len(t.constraints)-1)
}

func (t *translator) lookaround(kind rune, negated bool) *constraint {
	t.lookaroundDepth++
	source, _ := t.group()
	t.lookaroundDepth--
	around := t.compile(source, shortest)
	if around != nil {
		t.lookaroundSize += around.size
	}
	if t.lookaroundSize > maxInstructions {
		t.fail(tooComplex)
	}
	return &constraint{kind: kind, around: around, negated: negated}
}

// group reads up to and including a closing parenthesis.
func (t *translator) group() (string, preference) {
	if t.depth++; t.depth > maxDepth {
		t.fail(tooComplex)
	}
	source, prefers := t.alternatives()
	if t.depth--; !t.skip(")") {
		t.fail("parentheses () not balanced")
	}
	return source, prefers
}

func (t *translator) atom() (string, preference) {
	if quantifierStart.MatchString(t.rest) {
		t.fail("quantifier operand invalid")
	}
	switch r := t.next(); r {
	case '(':
		opening := "(?:"
		if !t.skip("?:") && t.lookaroundDepth == 0 {
			opening = "("
			t.groups++
		}
		source, prefers := t.group()
		return opening + source + ")", prefers
	case '.':
		if t.dotStopsAtNewline {
			return ".", indifferent
		}
		return "(?s:.)", indifferent
	case '[':
		return t.bracket(), indifferent
	case '\\':
		members, _ := t.escape()
		return "[" + members + "]", indifferent
	default:
		return literal(r), indifferent
	}
}
