package pgregexp

import (
	"slices"
	"strconv"
	"testing"

	"ridewire/internal/sql/sqlerr"
)

// Package sqlfunc compares random patterns with PostgreSQL. These are the cases in which package regexp differs.
func TestFind(t *testing.T) {
	for _, test := range []struct {
		pattern, flags, text string
		want                 []string
	}{
		{`a|ab`, "", "abc", []string{"ab"}},
		{`(.*?)(\d+)`, "", "route 123", []string{"route 1", "route ", "1"}},
		{`(\w+)+`, "", "abc", []string{"abc", "c"}},
		{`\yAlcal\w\y`, "", "de Alcalá", []string{"Alcalá"}},
		{`\mvila`, "", "Ávila", nil},
		{`(?<=line )\d+(?!\d*x)`, "", "line 12x, line 34", []string{"34"}},
		{`a.b$`, "", "a\nb", []string{"a\nb"}},
		{`^b.*`, "n", "a\nbc\nd", []string{"bc"}},
		{`a b # comment`, "xi", "AB", []string{"AB"}},
		{`a.`, "q", "ab a.", []string{"a."}},
	} {
		re, err := Compile(test.pattern, test.flags)
		if err != nil {
			t.Fatalf("%s: %v", test.pattern, err)
		}
		match, err := re.Find(t.Context(), test.text, 0)
		var got []string
		for bounds := range slices.Chunk(match, 2) {
			got = append(got, test.text[bounds[0]:bounds[1]])
		}
		if matches, _ := re.Matches(t.Context(), test.text); err != nil || !slices.Equal(got, test.want) || matches != (got != nil) {
			t.Errorf("%s in %q: got %q, %t, %v, want %q", test.pattern, test.text, got, matches, err, test.want)
		}
	}
}

func TestBackReferencesAreRefused(t *testing.T) {
	if _, err := Compile(`(a)\1`, ""); err == nil || sqlerr.From(err).Code != sqlerr.FeatureNotSupported {
		t.Errorf("got %v", err)
	}
}

func TestCacheIsBounded(t *testing.T) {
	const patterns = 2000
	for i := range patterns {
		if _, err := Compile("a{250}"+strconv.Itoa(i), ""); err != nil {
			t.Fatal(err)
		}
	}
	if len(cache.patterns) >= patterns || cache.size > maxCachedInstructions {
		t.Errorf("the cache holds %d patterns of size %d", len(cache.patterns), cache.size)
	}
}
