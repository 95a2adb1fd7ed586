package sqltext

import pg "github.com/pganalyze/pg_query_go/v5"

// MaxNesting bounds the depth of a parse tree, counted in tokens: a sum may have half as many terms. Lists,
// and chains of AND, OR and WHEN, are flat, so they may be of any length.
const MaxNesting = 3000

// level is the state of one open bracket or CASE.
type level struct {
	isCase   bool
	chain    int // joins and set operations, which nest across commas
	tokens   int // in the current item of the level's list
	inner    int // the deepest bracket closed in the current item
	deepest  int // of the items before
	betweens int // that still wait for their AND
}

func (l *level) endItem() {
	l.deepest = max(l.deepest, l.tokens+l.inner)
	l.tokens, l.inner = 0, 0
}

type levels []level

func (s levels) top() *level { return &s[len(s)-1] }

func (s levels) pop() levels {
	closed, rest := s.top(), s[:len(s)-1]
	closed.endItem()
	if closed.isCase { // the word may have been a column label, with the query's own chain after it
		rest.top().chain += closed.chain
		closed.chain = 0
	}
	rest.top().inner = max(rest.top().inner, closed.deepest+closed.chain)
	return rest
}

// nesting returns an upper bound on the depth of the tree that the tokens would make.
func nesting(tokens []*pg.ScanToken) int {
	open := levels{{}}
	afterDot := false
	for _, scanned := range tokens {
		token := scanned.Token
		if token == pg.Token_SQL_COMMENT || token == pg.Token_C_COMMENT {
			continue
		}
		if afterDot && scanned.KeywordKind != pg.KeywordKind_NO_KEYWORD {
			token = pg.Token_IDENT
		}
		afterDot = token == '.'
		if open = open.read(token); len(open) > MaxNesting {
			return len(open)
		}
	}
	for len(open) > 1 {
		open = open.pop()
	}
	open.top().endItem()
	return open.top().deepest + open.top().chain
}

func (s levels) read(token pg.Token) levels {
	top := s.top()
	top.tokens++
	switch token {
	case '(', '[', pg.Token_CASE:
		return append(s, level{isCase: token == pg.Token_CASE})
	case ')', ']':
		for s.top().isCase {
			s = s.pop()
		}
		if len(s) > 1 {
			return s.pop()
		}
	case pg.Token_END_P:
		if top.isCase {
			return s.pop()
		}
	case pg.Token_UNION, pg.Token_INTERSECT, pg.Token_EXCEPT, pg.Token_JOIN:
		top.chain++
		top.endItem()
	case pg.Token_BETWEEN:
		top.betweens++
	case pg.Token_AND:
		if top.betweens > 0 {
			top.betweens--
		} else {
			top.endItem()
		}
	case ',', ';', pg.Token_OR, pg.Token_WHEN:
		top.endItem()
	}
	return s
}
