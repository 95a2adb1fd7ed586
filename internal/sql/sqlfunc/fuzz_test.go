package sqlfunc

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// FuzzText gives any text to the types' input and to the functions that read a language of their own. They may
// refuse it, but with a proper error, and what they return must be valid text.
func FuzzText(f *testing.F) {
	for _, pair := range [][2]string{
		{"2025-03-30 08:05:00.5+02", "YYYY-MM-DD HH24:MI:SS.MS TZH"}, {"-1,234.50", "FM9G999D00PR"}, {"P1Y2MT3.5S", `%1$-5s %L`},
		{`{"a":[1e3,"\u00e9"]}`, `(?i)^(a|[^\W\d]{2,})+?(?=b)\y`}, {`{a,"b c",NULL}`, `%#"_#"\%`}, {"1 day -02:03 ago", "CET-1CEST,M3.5.0,M10.5.0/3"},
	} {
		f.Add(pair[0], pair[1])
	}
	r := rand.New(rand.NewPCG(*seed, 0))
	scraps := upTo(7, either(small, timeKeywords, regexps, oneOf(`-¦:¦.¦/¦+¦ ¦,¦"¦\¦{¦}¦[¦]¦(¦)¦%¦$¦T¦P¦e¦mar¦day¦9¦0¦S¦FM¦TH¦V¦RN¦é¦2025¦99999999999`)))
	for range 10 * *samples {
		f.Add(either(scraps, scraps, real, timestamps)(r), scraps(r))
	}
	funcs := slices.DeleteFunc(everyFunc(), func(f *Func) bool { return f.Eval == nil || len(f.Args) != 2 || !slices.Contains(f.Args, sqltype.Text) })
	f.Fuzz(func(t *testing.T, text, pattern string) {
		for _, typ := range sqltype.All() {
			v, err := sqltype.Parse(typ, text, nil)
			checkOutcome(t, typ.Name, typ, v, err)
			v, err = sqltype.ParseBinary(typ, []byte(text), nil)
			checkOutcome(t, "binary "+typ.Name, typ, v, err)
		}
		for _, f := range funcs {
			call := &Call{Context: t.Context(), Returns: f.Returns}
			var args []value
			for _, typ := range f.Args {
				if typ.Kind == sqltype.PseudoKind {
					typ = sqltype.Text
				}
				source := text
				if typ == sqltype.Text && (len(args) == 1 || f.Args[1] != sqltype.Text) {
					source = pattern
				}
				v, _ := sqltype.Parse(typ, source, nil)
				args, call.ArgTypes = append(args, v), append(call.ArgTypes, typ)
			}
			if !slices.ContainsFunc(args, isNull) && !slices.Contains(f.Args, sqltype.AnyArray) {
				v, err := f.Eval(call, args)
				checkOutcome(t, signature(f), f.Returns, v, err)
			}
		}
	})
}

func checkOutcome(t *testing.T, name string, typ *sqltype.Type, v value, err error) {
	if err != nil && sqlerr.From(err).Code == sqlerr.InternalError {
		t.Errorf("%s: %v", name, err)
	}
	if v != nil {
		if text := sqltype.Format(typ, v, nil); !utf8.ValidString(text) || strings.Contains(text, "\x00") {
			t.Errorf("%s gave %q", name, text)
		}
	}
}
