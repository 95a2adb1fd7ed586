package csa

import (
	"encoding/binary"
	"math"
	"math/bits"

	"ridewire/index/internal/succinct/pack"
)

func newPsi(values []uint32, sampling int) psi {
	p := emptyPsi(len(values), uint(bits.TrailingZeros(uint(sampling))))
	p.data = make([]byte, 0, len(values)+frameReach)
	samples := make([]uint64, 0, len(values)/sampling+1)
	var before uint32
	for start := 0; start < len(values); start += frameSize {
		if start&(sampling-1) == 0 {
			if len(samples)%(1<<groupShift) == 0 {
				p.bases = append(p.bases, uint32(len(p.data)))
			}
			samples = append(samples, uint64(uint32(len(p.data))-p.bases[len(p.bases)-1])<<p.width|uint64(values[start]))
			before = values[start] - 1
		}
		var gaps [frameSize]uint32
		for i, value := range values[start:min(start+frameSize, len(values))] {
			gaps[i], before = (value-before-1)&p.mask, value
		}
		p.data = appendFrame(p.data, &gaps)
	}
	p.data = append(p.data, make([]byte, frameReach)...)
	p.samples = pack.NewInts(samples)
	return p
}

func appendFrame(data []byte, gaps *[frameSize]uint32) []byte {
	w := chooseWidths(gaps)
	data = binary.LittleEndian.AppendUint16(data, w.header())
	if w[3] == 0 {
		return data
	}
	choicesAt := len(data)
	data = binary.LittleEndian.AppendUint64(data, 0)
	var choices, pending uint64
	var used uint8
	for i, gap := range gaps {
		length := uint8(bits.Len32(gap))
		choice := (w[0]-length)>>7 + (w[1]-length)>>7 + (w[2]-length)>>7
		choices |= uint64(choice) << (2 * i)
		pending |= uint64(gap) << used
		if used += w[choice]; used >= 32 {
			data, pending, used = binary.LittleEndian.AppendUint32(data, uint32(pending)), pending>>32, used-32
		}
	}
	binary.LittleEndian.PutUint64(data[choicesAt:], choices)
	return binary.LittleEndian.AppendUint32(data, uint32(pending))[:len(data)+int(used+7)/8]
}

// chooseWidths returns the widths that hold the gaps in the fewest bits, brought within what a header can say.
func chooseWidths(gaps *[frameSize]uint32) widths {
	var counts [33]int
	for _, gap := range gaps {
		counts[bits.Len32(gap)]++
	}
	// The lengths that occur, and how many gaps are no longer than each.
	var lengths, fitting [33]int
	n, total := 0, 0
	for length, count := range counts {
		total += count
		lengths[n], fitting[n] = length, total
		n += min(count, 1)
	}
	widest := lengths[n-1]
	// For each second width, the best first and the best third are independent of each other.
	best, fewest := widths{}, math.MaxInt
	for second := range n {
		// A cost has the place that gives it in its low byte, so that min finds both.
		below, above := math.MaxInt, math.MaxInt
		for first := 0; first <= second; first++ {
			below = min(below, (fitting[first]*lengths[first]+(fitting[second]-fitting[first])*lengths[second])<<8|first)
		}
		for third := second; third < n; third++ {
			above = min(above, ((fitting[third]-fitting[second])*lengths[third]+(frameSize-fitting[third])*widest)<<8|third)
		}
		if cost := below>>8 + above>>8; cost < fewest {
			best, fewest = widths{uint8(lengths[uint8(below)]), uint8(lengths[second]), uint8(lengths[uint8(above)]), uint8(widest)}, cost
		}
	}
	best[0] = min(best[0], widestFirst)
	best[1] = min(best[1], best[0]+widestStep)
	best[2] = min(best[2], best[1]+widestStep)
	return best
}
