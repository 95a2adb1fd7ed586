package sqltext

import (
	"slices"
	"strings"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v5"
)

// Keyword is a word that the grammar knows.
type Keyword struct {
	Word string
	// BareLabel is true when it can name an output column without AS.
	BareLabel bool
}

// Keywords returns the grammar's keywords in order. It asks the parser, so that there is no second list to keep.
var Keywords = sync.OnceValue(func() []Keyword {
	var words []string
	for token := range pg.Token_value {
		words = append(words, strings.ToLower(strings.TrimSuffix(token, "_P")))
	}
	slices.Sort(words)
	var keywords []Keyword
	for _, word := range slices.Compact(words) {
		if scanned, err := pg.Scan(word); err != nil || len(scanned.Tokens) != 1 || scanned.Tokens[0].KeywordKind == pg.KeywordKind_NO_KEYWORD {
			continue
		}
		bare := false
		if tree, err := pg.Parse("SELECT 1 " + word); err == nil {
			bare = tree.Stmts[0].Stmt.GetSelectStmt().TargetList[0].GetResTarget().Name == word
		}
		keywords = append(keywords, Keyword{word, bare})
	}
	return keywords
})
