package eval

import (
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

func compareKernel(comparison plan.Comparison, t *sqltype.Type) kernel {
	if comparison == plan.NotDistinct {
		return nil
	}
	// holds has a bit for less, equal and greater.
	holds := vector.BoolCode(comparison.Holds(-1)) | vector.BoolCode(comparison.Holds(0))<<1 | vector.BoolCode(comparison.Holds(1))<<2
	var aligner aligner
	var halver halver
	return func(dst []int64, args []vector.Vector) (int, bool) {
		var left, right []int64
		switch a, b := args[0].Dictionary, args[1].Dictionary; {
		case a == b && (a == nil || a.Sorted):
			left, right, _ = aligner.align(args)
		case t == sqltype.Numeric && a == nil && b.Lasting:
			left, right = halver.inHalves(args[0], args[1])
		case t == sqltype.Numeric && b == nil && a.Lasting:
			right, left = halver.inHalves(args[1], args[0])
		default:
			return 0, false
		}
		left, right, isFloat := left[:len(dst)], right[:len(dst)], t.Kind == sqltype.FloatKind
		for i, a := range left {
			b := right[i]
			if max(a, b) >= vector.Unknown {
				dst[i] = strictly(a, b)
				continue
			}
			order := vector.BoolCode(a >= b) + vector.BoolCode(a > b)
			if isFloat {
				order = vector.BoolCode(vector.Float(a) >= vector.Float(b)) + vector.BoolCode(vector.Float(a) > vector.Float(b))
			}
			dst[i] = holds >> (order & 3) & 1
		}
		return 0, true
	}
}

// A halver compares native numerics with those of a dictionary, such as averages, which have more decimals. It counts in
// halves of the natives' last decimal: a value between two of theirs becomes the odd number between their doubles.
type halver struct {
	dictionary *vector.Dictionary
	scale      int
	halves     []int64 // for each value of the dictionary
	buffers    [2][]int64
}

func (h *halver) inHalves(native, coded vector.Vector) (ofNative, ofCoded []int64) {
	if h.dictionary != coded.Dictionary || h.scale != native.Scale {
		h.dictionary, h.scale, h.halves = coded.Dictionary, native.Scale, h.halves[:0]
	}
	for _, value := range coded.Dictionary.Values[len(h.halves):] {
		exact := value.(sqltype.Decimal)
		cut := exact.Truncate(h.scale)
		code, _ := vector.Encode(cut)
		code = doubled(code)
		if code != vector.Unknown {
			code += int64(exact.Cmp(cut))
		}
		h.halves = append(h.halves, code)
	}
	ofNative = vector.Resize(&h.buffers[0], len(native.Codes))
	for i, code := range native.Codes {
		ofNative[i] = doubled(code)
	}
	return ofNative, vector.Vector{Codes: h.halves}.At(vector.Resize(&h.buffers[1], len(coded.Codes)), coded.Codes).Codes
}

func doubled(code int64) int64 {
	if !vector.Within(code, vector.MostNative/2) {
		return max(code, vector.Unknown)
	}
	return 2 * code
}
