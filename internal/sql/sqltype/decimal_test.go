package sqltype

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestSmallNumericsDivideAsLargeOnesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() (small, large Decimal) {
		n := max(random.Int64()>>random.IntN(63), 1)
		if random.IntN(4) == 0 {
			n = max(smallPowersOfTen[random.IntN(19)]-random.Int64N(2), 1)
		}
		n, scale := n*(1-2*random.Int64N(2)), random.IntN(19)
		return NewDecimal(n, scale), Decimal{large: big.NewInt(n), scale: int32(scale)}
	}
	for range 50_000 {
		a, largeA := draw()
		b, largeB := draw()
		got, err := a.Div(b)
		if want, _ := largeA.Div(largeB); err != nil || got.String() != want.String() {
			t.Fatalf("%s / %s is %s (%v), want %s", a, b, got, err, want)
		}
	}
}
