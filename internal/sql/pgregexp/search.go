package pgregexp

import (
	"context"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A subject is the text of one search, shared with the searches of its lookarounds.
type subject struct {
	ctx   context.Context
	text  string
	steps int
	err   error
}

// A window says where a match may start and end.
type window struct{ first, lastStart, firstEnd, last int }

// A constraint holds or not at a place in the text.
type constraint struct {
	// kind is the letter of a word boundary's escape, or '>' for lookahead and '<' for lookbehind.
	kind    rune
	around  *Regexp
	negated bool
}

func (c *constraint) holds(s *subject, at int) bool {
	before, after := s.neighbours(at)
	switch c.kind {
	case 'm':
		return !isWord(before) && isWord(after)
	case 'M':
		return isWord(before) && !isWord(after)
	case 'y', 'Y':
		return (isWord(before) != isWord(after)) == (c.kind == 'y')
	case '>':
		return (c.around.search(s, window{first: at, lastStart: at, last: len(s.text)}) != nil) != c.negated
	default:
		return (c.around.search(s, window{lastStart: at, firstEnd: at, last: at}) != nil) != c.negated
	}
}

func isWord(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// neighbours returns the characters on each side of a place, and -1 beyond the text.
func (s *subject) neighbours(at int) (before, after rune) {
	before, after = -1, -1
	if at > 0 {
		before, _ = utf8.DecodeLastRuneInString(s.text[:at])
	}
	if at < len(s.text) {
		after, _ = utf8.DecodeRuneInString(s.text[at:])
	}
	return before, after
}

// A thread is one way of matching so far. Its marks are shared, and copied to be changed.
type thread struct {
	inst  *syntax.Inst
	marks []int
}

// A machine is Pike's: it moves all threads through the text together, earlier starts and preferred choices first.
type machine struct {
	*Regexp
	*subject
	visited []int // for each instruction, one more than the place where it was last reached
}

func (re *Regexp) search(s *subject, w window) (best []int) {
	m := machine{re, s, make([]int, len(re.program.Inst))}
	var threads, next []thread
	for at := w.first; s.err == nil; {
		if best == nil && at <= w.lastStart {
			marks := slices.Repeat([]int{-1}, 2*re.Groups+2)
			marks[0] = at
			threads = m.follow(threads, uint32(re.program.Start), at, marks)
		} else if len(threads) == 0 {
			break
		}
		r, size := utf8.DecodeRuneInString(s.text[at:w.last])
		for _, t := range threads {
			switch {
			case best != nil && (t.marks[0] > best[0] || t.marks[0] == best[0] && re.shortest):
			case t.inst.Op == syntax.InstMatch && at >= w.firstEnd:
				best = slices.Clone(t.marks)
				best[1] = at
			case t.inst.Op != syntax.InstMatch && size > 0 && t.inst.MatchRune(r):
				next = m.follow(next, t.inst.Out, at+size, t.marks)
			}
		}
		if size == 0 {
			break
		}
		threads, next, at = next, threads[:0], at+size
	}
	return best
}

// follow adds the threads that an instruction leads to without reading a character.
func (m *machine) follow(threads []thread, pc uint32, at int, marks []int) []thread {
	if m.steps++; m.steps&0xFFF == 0 && m.ctx != nil {
		m.err = m.ctx.Err()
	}
	if m.visited[pc] == at+1 || m.err != nil {
		return threads
	}
	m.visited[pc] = at + 1
	inst := &m.program.Inst[pc]
	switch inst.Op {
	case syntax.InstFail:
		return threads
	case syntax.InstNop:
	case syntax.InstAlt, syntax.InstAltMatch:
		return m.follow(m.follow(threads, inst.Out, at, marks), inst.Arg, at, marks)
	case syntax.InstEmptyWidth:
		if !inst.MatchEmptyWidth(m.neighbours(at)) {
			return threads
		}
	case syntax.InstCapture:
		if slot, isEnd := m.slots[inst.Arg/2], int(inst.Arg%2); slot.constraint == nil {
			marks = slices.Clone(marks)
			marks[2*slot.group+isEnd] = at
		} else if isEnd == 0 && !slot.constraint.holds(m.subject, at) {
			return threads
		}
	default:
		return append(threads, thread{inst, marks})
	}
	return m.follow(threads, inst.Out, at, marks)
}
