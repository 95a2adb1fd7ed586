package copydata

import (
	"bytes"
	"encoding/csv"
	"slices"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v5"
	"pgregory.net/rapid"

	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/reply"
)

func TestCSVReadsBack(t *testing.T) {
	columns := []reply.Column{{Name: "a", Type: sqltype.Text}, {Name: "b", Type: sqltype.Text}}
	awkward := rapid.StringOf(rapid.SampledFrom([]rune("a ,;\"'\\.\n\té")))
	rapid.Check(t, func(t *rapid.T) {
		want, delimiter := rapid.SliceOfN(awkward, 2, 2).Draw(t, "row"), rapid.SampledFrom([]rune(",;\t")).Draw(t, "delimiter")
		encoder, err := NewEncoder([]*pg.Node{
			pg.MakeSimpleDefElemNode("format", pg.MakeStrNode("csv"), 0),
			pg.MakeSimpleDefElemNode("delimiter", pg.MakeStrNode(string(delimiter)), 0),
		}, columns)
		if err != nil {
			t.Fatal(err)
		}
		var sent bytes.Buffer
		out := reply.NewWriter(&sent)
		encoder.Row(out, []sqltype.Value{want[0], want[1]}, nil)
		if err := out.Flush(); err != nil {
			t.Fatal(err)
		}
		sent.Next(5) // the message's header
		reader := csv.NewReader(&sent)
		reader.Comma = delimiter
		if got, err := reader.Read(); err != nil || !slices.Equal(got, want) {
			t.Fatalf("read back %q, %v", got, err)
		}
	})
}
