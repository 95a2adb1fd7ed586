package blob

import (
	"bytes"
	"cmp"
	"math"
	"testing"

	"pgregory.net/rapid"

	"ridewire/internal/sql/sqltype"
)

var scalars = map[string]*rapid.Generator[sqltype.Value]{
	"boolean": rapid.Bool().AsAny(),
	"integer": rapid.Int64().AsAny(),
	"float":   rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 0})).AsAny(),
	"text":    rapid.StringMatching(`[aé\x01]{0,3}`).AsAny(),
	"numeric": rapid.Custom(func(t *rapid.T) sqltype.Value {
		decimal, err := sqltype.ParseDecimal(rapid.StringMatching(`-?[019]{1,3}(\.[019]{1,3})?|NaN|-?Infinity`).Draw(t, "text"))
		if err != nil {
			t.Fatal(err)
		}
		return decimal
	}),
	"interval": rapid.Custom(func(t *rapid.T) sqltype.Value {
		const halfDay = 43_200_000_000
		return sqltype.Span{
			Months: rapid.Int32Range(-1, 1).Draw(t, "months"), Days: rapid.Int32Range(-31, 31).Draw(t, "days"),
			Micros: rapid.Int64Range(-4, 4).Draw(t, "half days") * halfDay,
		}
	}),
}

func TestBlobsSortAndReadBackAsTheirValues(t *testing.T) {
	for name, scalar := range scalars {
		list := rapid.SliceOfN(rapid.OneOf(scalar, rapid.Just[sqltype.Value](nil)), 0, 3).AsAny()
		for name, values := range map[string]*rapid.Generator[sqltype.Value]{name: scalar, name + " array": list} {
			t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
				a, b := values.Draw(t, "a"), values.Draw(t, "b")
				blobA, blobB, want := Append(nil, a), Append(nil, b), cmp.Compare(sqltype.Compare(a, b), 0)
				if got := bytes.Compare(Key(blobA), Key(blobB)); got != want {
					t.Fatalf("keys compare as %d, values as %d", got, want)
				}
				if got := bytes.Compare(blobA, blobB); want != 0 && got != want {
					t.Fatalf("blobs compare as %d, values as %d", got, want)
				}
				if back := Value(blobA); !sqltype.Identical(back, a) {
					t.Fatalf("read back %v", back)
				}
			}))
		}
	}
}
