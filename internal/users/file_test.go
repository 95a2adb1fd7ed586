package users

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestCurrentFollowsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users")
	file := NewFile(path)
	expect := func(err error, want ...string) {
		t.Helper()
		if only, listed := file.Current().Only("guest"); err != nil || !listed || only == nil || !slices.Equal(only, want) {
			t.Fatalf("the guest may read %#v, not %q: %v", only, want, err)
		}
	}
	if _, err := Set(path, "guest", Change{Password: "secret", NewRights: true, Only: []string{"a"}}); err != nil {
		t.Fatal(err)
	}
	_, err := file.Load()
	expect(err, "a")
	if allocations := testing.AllocsPerRun(100, func() { file.Current() }); allocations > 0 {
		t.Errorf("an unchanged file costs %v allocations", allocations)
	}
	_, err = Set(path, "guest", Change{NewRights: true, Only: []string{"b"}})
	expect(err, "b")
	text, err := os.ReadFile(path)
	expect(err, "b")
	expect(os.WriteFile(path, text[:len(text)-len("b\n")], 0o600)) // in place, and to an empty list
	expect(os.WriteFile(path, []byte("damaged"), 0o600))
	expect(os.Remove(path))
}
