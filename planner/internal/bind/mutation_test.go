package bind

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	token = regexp.MustCompile(`'[^']*'|"[^"]*"|[\w$.]+|[-+*/<>=|:~]+|\S`)
	// part matches a name, a literal, or a call or bracket that nests at most once.
	part = regexp.MustCompile(`\w*\((?:[^()]|\([^()]*\))*\)|'[^']*'|\$?\b[a-z0-9_.]+\b`)
)

// mutated returns a query with a part replaced by one of another query, or with a token dropped. Unlike changed
// bytes, these often still parse.
func mutated(r *rand.Rand, queries []string) string {
	sql, other := queries[r.IntN(len(queries))], queries[r.IntN(len(queries))]
	start := r.IntN(len(sql))
	start = strings.LastIndexAny(sql[:start], " (") + 1
	place, parts := part.FindStringIndex(sql[start:]), part.FindAllString(other, -1)
	if place == nil || parts == nil || r.IntN(10) == 0 {
		tokens := token.FindAllString(sql, -1)
		i := r.IntN(len(tokens))
		return strings.Join(slices.Delete(tokens, i, i+1), " ") + " "
	}
	return sql[:start+place[0]] + parts[r.IntN(len(parts))] + sql[start+place[1]:]
}

func TestMutatedQueriesBindOrAreRefused(t *testing.T) {
	r, queries := rand.New(rand.NewPCG(1, 1)), corpus(t)
	bound := 0
	for range 5000 {
		if checkBindsOrIsRefused(t, mutated(r, queries)) {
			bound++
		}
	}
	if bound < 200 {
		t.Errorf("only %d mutations bound", bound)
	}
}
