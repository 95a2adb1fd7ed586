// Package sqltext turns SQL text into PostgreSQL's parse trees, refusing first what would overflow the C
// parser's stack.
package sqltext

import (
	"errors"
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v5"
	"github.com/pganalyze/pg_query_go/v5/parser"

	"ridewire/internal/sql/sqlerr"
)

// MaxBytes is the longest text that Parse accepts.
const MaxBytes = 4 << 20

// Statement is one parsed statement.
type Statement struct {
	Node *pg.Node
	// Source is the whole text that the statement came from. The tree's locations are byte offsets into it.
	Source string
}

// Position turns a location in the tree into an error's position. It is 0 for an unknown location.
func (s *Statement) Position(location int32) int {
	if location < 0 || int(location) > len(s.Source) {
		return 0
	}
	return utf8.RuneCountInString(s.Source[:location]) + 1
}

// Parse returns the statements of a text, which may be none.
func Parse(sql string) ([]*Statement, error) {
	if err := check(sql); err != nil {
		return nil, err
	}
	tree, err := pg.Parse(sql)
	if err != nil {
		return nil, translate(err)
	}
	statements := make([]*Statement, len(tree.Stmts))
	for i, raw := range tree.Stmts {
		statements[i] = &Statement{Node: raw.Stmt, Source: sql}
	}
	return statements, nil
}

// ParseOne returns the statement of a text that must have exactly one.
func ParseOne(sql string) (*Statement, error) {
	statements, err := Parse(sql)
	if err != nil {
		return nil, err
	}
	if len(statements) != 1 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one statement, but got %d", len(statements))
	}
	return statements[0], nil
}

func check(sql string) error {
	switch {
	case len(sql) > MaxBytes:
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "statement is too long: %d bytes, where the limit is %d", len(sql), MaxBytes).
			WithHint("Pass long lists as array parameters.")
	case !utf8.ValidString(sql) || strings.IndexByte(sql, 0) >= 0:
		return invalidEncoding()
	case len(sql) <= MaxNesting: // every token takes a byte
		return nil
	}
	scanned, err := pg.Scan(sql)
	if err != nil {
		return translate(err)
	}
	if nesting(scanned.Tokens) > MaxNesting {
		return TooComplex()
	}
	return nil
}

// TooComplex returns the error for a statement that nests too deeply.
func TooComplex() *sqlerr.Error {
	return sqlerr.New(sqlerr.StatementTooComplex, "statement is too complex").
		WithHint("Shorten its chains of operators, joins and set operations, or nest it less deeply.")
}

func invalidEncoding() error {
	return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
}

// The library drops the SQLSTATE, so those that are not syntax errors are told by how their messages start.
var grammarCodes = []struct {
	prefix string
	code   sqlerr.Code
}{
	{"frame start", sqlerr.WindowingError},
	{"frame end", sqlerr.WindowingError},
	{"precision for type float", sqlerr.InvalidParameterValue},
	{"invalid byte sequence", sqlerr.CharacterNotInRepertoire},
	{"memory exhausted", sqlerr.StatementTooComplex},
	{"UNIQUE predicate", sqlerr.FeatureNotSupported},
}

func translate(err error) error {
	var refusal *parser.Error
	if !errors.As(err, &refusal) {
		// The tree was made but could not be decoded: an escape spelt invalid text, or it is too deep.
		if strings.Contains(err.Error(), "UTF-8") {
			return invalidEncoding()
		}
		return TooComplex()
	}
	result := &sqlerr.Error{Code: sqlerr.SyntaxError, Message: strings.ToValidUTF8(refusal.Message, "?"), Position: refusal.Cursorpos}
	for _, known := range grammarCodes {
		if strings.HasPrefix(refusal.Message, known.prefix) {
			result.Code = known.code
		}
	}
	return result
}
