package socket

import "testing"

// idleReader returns a read of a socket that never has data, which reports whether it tried more than once.
func idleReader() func() bool {
	read := new(lingering).reading(func(attempt func(uintptr) bool) error {
		attempt(0)
		return nil
	})
	return func() bool {
		attempts := 0
		_ = read(func(uintptr) bool { attempts++; return false })
		return attempts > 1
	}
}

func TestOnlyALoneConnectionLingersAndSeldomInVain(t *testing.T) {
	first, second := idleReader(), idleReader()
	for range 100 {
		if first() || second() {
			t.Fatal("a connection lingered while another was busy")
		}
	}
	lingered := 0
	for range 3 * restReads {
		if first() {
			lingered++
		}
	}
	if lingered != 3 {
		t.Errorf("lingered %d times in %d reads, want 3", lingered, 3*restReads)
	}
}
