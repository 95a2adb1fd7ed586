// Package pgregexp matches PostgreSQL's regular expressions, in time linear in the text apart from lookaround.
//
// A pattern is rewritten in Go's syntax and compiled by regexp/syntax. The package runs the program itself, since
// PostgreSQL differs from package regexp in what it prefers (the longest match, or for some patterns the shortest),
// in knowing words beyond ASCII, and in having lookaround. Back references are refused.
package pgregexp

import (
	"context"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"sync"

	"ridewire/internal/sql/sqlerr"
)

const (
	maxPatternBytes = 64 << 10
	maxInstructions = 100_000
	// maxCachedInstructions bounds the cache, which starts afresh when full.
	maxCachedInstructions = 500_000
	// maxUncheckedSteps bounds the work of package regexp, which cannot be canceled.
	maxUncheckedSteps = 1 << 22
)

// Regexp is a compiled pattern. It may be used from several goroutines.
type Regexp struct {
	// Groups is the number of capturing groups.
	Groups int

	program  *syntax.Prog
	shortest bool
	// slots tells what each of the program's groups is: one of the pattern's, or an empty one that marks a constraint.
	slots []slot
	// plain answers whether there is a match, faster, for patterns without constraints.
	plain *regexp.Regexp
	size  int
}

type slot struct {
	group      int
	constraint *constraint
}

var cache struct {
	sync.RWMutex
	patterns map[[2]string]*Regexp
	size     int
}

// Compile returns a pattern under PostgreSQL's flag letters, other than g.
func Compile(pattern, flags string) (*Regexp, error) {
	key := [2]string{pattern, flags}
	cache.RLock()
	re := cache.patterns[key]
	cache.RUnlock()
	if re != nil {
		return re, nil
	}
	if len(pattern)+len(flags) > maxPatternBytes {
		return nil, errInvalid(tooComplex)
	}
	re, err := translate(pattern, flags)
	if err != nil {
		return nil, err
	}
	cache.Lock()
	defer cache.Unlock()
	size := re.size + len(pattern) + len(flags) + 100
	if cache.size += size; cache.patterns == nil || cache.size > maxCachedInstructions {
		cache.patterns, cache.size = map[[2]string]*Regexp{}, size
	}
	cache.patterns[[2]string{strings.Clone(pattern), strings.Clone(flags)}] = re
	return re, nil
}

func errInvalid(reason string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

// compile takes a pattern in Go's syntax, in which a group named by a number marks that constraint.
func compile(source string, shortest bool, constraints []*constraint) (*Regexp, error) {
	tree, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil, errInvalid(tooComplex)
	}
	re := &Regexp{shortest: shortest}
	constrained := false
	for i, name := range tree.CapNames() {
		if n, err := strconv.Atoi(name); err == nil {
			re.slots, constrained = append(re.slots, slot{constraint: constraints[n]}), true
			continue
		}
		if i > 0 {
			re.Groups++
		}
		re.slots = append(re.slots, slot{group: re.Groups})
	}
	if re.program, err = syntax.Compile(tree.Simplify()); err != nil || len(re.program.Inst) > maxInstructions {
		return nil, errInvalid(tooComplex)
	}
	if re.size = len(re.program.Inst); !constrained {
		re.plain, _ = regexp.Compile(source) // parsed above
	}
	return re, nil
}

// Matches reports whether the pattern matches anywhere in s.
func (re *Regexp) Matches(ctx context.Context, s string) (bool, error) {
	if re.plain != nil && len(s)*re.size < maxUncheckedSteps {
		return re.plain.MatchString(s), nil
	}
	match, err := re.Find(ctx, s, 0)
	return match != nil, err
}

// Find returns the first match that starts at or after a byte offset, or nil. It holds the offsets of the start
// and end of the whole and then of each group, which are -1 for a group that took no part.
func (re *Regexp) Find(ctx context.Context, s string, from int) ([]int, error) {
	subject := subject{ctx: ctx, text: s}
	match := re.search(&subject, window{first: from, lastStart: len(s), last: len(s)})
	return match, subject.err
}
