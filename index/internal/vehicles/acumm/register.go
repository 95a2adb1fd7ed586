package acumm

// Register is a running total, maximum or minimum for each of 64 lanes, bit-sliced as Lanes are. It takes no
// negative values. Its zero value holds 0 in every lane.
type Register struct {
	planes Buffer
	width  int
	// used marks the lanes that have taken a value, which only a minimum needs to know.
	used uint64
}

// Increment adds 1 to the masked lanes.
func (r *Register) Increment(mask uint64) { r.carry(0, mask) }

func (r *Register) carry(from int, carry uint64) {
	for k := from; k < r.width; k++ {
		plane := &r.planes[uint(k)%64]
		*plane, carry = *plane^carry, *plane&carry
	}
	if carry != 0 {
		r.planes[r.width] = carry
		r.width++
	}
}

// Add adds the masked lanes.
func (r *Register) Add(l Lanes, mask uint64) {
	var carry uint64
	for k, plane := range l.planes {
		x, y := r.planes[uint(k)%64], plane&mask
		r.planes[uint(k)%64], carry = x^y^carry, x&y|carry&(x^y)
	}
	r.width = max(r.width, len(l.planes))
	r.carry(len(l.planes), carry)
}

// Raise takes those of the masked lanes that are greater.
func (r *Register) Raise(l Lanes, mask uint64) { r.take(l, mask&r.below(l)) }

// Lower takes those of the masked lanes that are no greater, or are their lane's first.
func (r *Register) Lower(l Lanes, mask uint64) {
	r.take(l, mask&^(r.used&r.below(l)))
	r.used |= mask
}

// below returns the lanes in which the register holds less than l.
func (r *Register) below(l Lanes) (lanes uint64) {
	for k, y := range l.planes {
		x := r.planes[uint(k)%64]
		lanes = y&^x | lanes&^(x^y)
	}
	for k := len(l.planes); k < r.width; k++ {
		lanes &^= r.planes[uint(k)%64]
	}
	return lanes
}

func (r *Register) take(l Lanes, mask uint64) {
	for k, plane := range l.planes {
		r.planes[uint(k)%64] ^= (r.planes[uint(k)%64] ^ plane) & mask
	}
	for k := len(l.planes); k < r.width; k++ {
		r.planes[uint(k)%64] &^= mask
	}
	r.width = max(r.width, len(l.planes))
}

// Get returns one lane.
func (r *Register) Get(lane int) int64 {
	var value uint64
	for k := r.width - 1; k >= 0; k-- {
		value = 2*value + r.planes[uint(k)%64]>>(uint(lane)%64)&1
	}
	return int64(value)
}

// Clear returns the masked lanes to their first state.
func (r *Register) Clear(mask uint64) {
	r.used &^= mask
	for k := range r.width {
		r.planes[uint(k)%64] &^= mask
	}
	if mask == ^uint64(0) {
		r.width = 0
	}
}
