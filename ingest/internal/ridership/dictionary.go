package ridership

import (
	"hash/maphash"
	"math/bits"

	"golang.org/x/text/unicode/norm"

	"ridewire/ingest/internal/tabular"
)

// dictionary maps ids or codes to numbers.
//
// Matching is bound by the latency of memory, and a map of strings misses the cache several times a
// look-up. So rows are first sought in slots, by a 64-bit hash alone: the chance that a given
// unknown id passes for one of a million known ones is under 10^-13.
type dictionary struct {
	entries map[string]entry
	// padded gives the full form of each key that has leading zeros, under the form without them.
	padded map[string]string
	seed   maphash.Seed
	slots  []slot
}

type entry struct {
	value int32
	// isOtherCode marks an id that is also the code of something else.
	isOtherCode bool
}

type slot struct {
	hash uint64 // odd, or 0 for an empty slot
	entry
}

func (d *dictionary) add(key string, value int32) {
	if d.entries == nil {
		d.entries, d.padded = map[string]entry{}, map[string]string{}
	}
	if key == "" {
		return
	}
	d.entries[key] = entry{value: value}
	if short := tabular.WithoutLeadingZeros(key); short != key {
		d.padded[short] = key
	}
}

// twin returns the key that differs from an unknown one only in its leading zeros, if there is one.
func (d *dictionary) twin(unknown []byte) (string, bool) {
	short := tabular.WithoutLeadingZeros(string(tabular.WithoutDecimals(unknown)))
	if full, ok := d.padded[short]; ok {
		return full, true
	}
	_, ok := d.entries[short]
	return short, ok
}

// freeze fills the slots, after the last add. It starts again if two keys have one hash.
func (d *dictionary) freeze() {
	d.seed, d.slots = maphash.MakeSeed(), make([]slot, 2*len(d.entries)+1)
	for key, e := range d.entries {
		hash := d.hash([]byte(key))
		s := d.slotFor(hash)
		if s.hash == hash {
			d.freeze()
			return
		}
		*s = slot{hash, e}
	}
}

func (d *dictionary) hash(key []byte) uint64 { return maphash.Bytes(d.seed, key) | 1 }

func (d *dictionary) home(hash uint64) int {
	i, _ := bits.Mul64(hash, uint64(len(d.slots)))
	return int(i)
}

// slotFor returns the slot that has the hash, or the empty one where it would go.
func (d *dictionary) slotFor(hash uint64) *slot {
	for i := d.home(hash); ; i++ {
		if i == len(d.slots) {
			i = 0
		}
		if s := &d.slots[i]; s.hash == hash || s.hash == 0 {
			return s
		}
	}
}

// find allows for the changes that saving a value makes and that lose nothing.
func (d *dictionary) find(key []byte) (entry, bool) {
	if s := d.slotFor(d.hash(key)); s.hash != 0 {
		return s.entry, true
	}
	if whole := tabular.WithoutDecimals(key); len(whole) < len(key) {
		return d.find(whole)
	}
	for _, form := range [...]norm.Form{norm.NFC, norm.NFD} {
		if form.QuickSpan(key) < len(key) {
			if e, ok := d.entries[string(form.Bytes(key))]; ok {
				return e, true
			}
		}
	}
	return entry{}, false
}
