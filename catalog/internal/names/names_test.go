package names

import (
	"slices"
	"testing"

	"ridewire/internal/sql/sqltype"
)

func TestSplit(t *testing.T) {
	for text, want := range map[string][]string{
		"a": {"a"}, ` Public . "St""o.ps" `: {"public", `St"o.ps`}, "": nil, "a.": nil, "a b": nil, `"open`: nil,
	} {
		if got, ok := Split(text, '.'); ok != (want != nil) || ok && !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", text, got, ok)
		}
	}
}

func TestParseType(t *testing.T) {
	for text, want := range map[string]*sqltype.Type{
		"INT": sqltype.Int4, "character  varying(10)[]": sqltype.Varchar.Array, "timestamp(3) with time zone": sqltype.TimestampTZ,
		"pg_catalog.int8 array": sqltype.Int8.Array, `"char"`: sqltype.Char, "char": sqltype.BPChar, "public.int4": nil, `"Text"`: nil, "": nil,
	} {
		if got := ParseType(text); got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}
