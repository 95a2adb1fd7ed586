package trips

import (
	"testing"
	"time"

	"ridewire/index/internal/trips/ttctr"
)

func TestOnlyIdleSegmentsLoseTheirPlaceInAFullCache(t *testing.T) {
	cache := rowCache{limit: 100}
	var idle, busy, late cacheEntry
	for _, entry := range []*cacheEntry{&idle, &busy} {
		if !cache.resize(entry, 50) {
			t.Fatal("an empty cache has no room")
		}
		entry.parts.Store(new([]*ttctr.Decoded))
	}
	if cache.resize(&late, 1) {
		t.Error("the cache went over its limit")
	}
	idle.lastUsed.Store(time.Now().Add(-2 * idleTime).Unix())
	if !cache.resize(&late, 50) || idle.parts.Load() != nil || busy.parts.Load() == nil {
		t.Error("the idle segment alone should have made room")
	}
	if cache.resize(&busy, 0); !cache.resize(&idle, 50) {
		t.Error("room that was given back is still held")
	}
}
