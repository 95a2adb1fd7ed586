package warn

import (
	"slices"
	"testing"
)

func TestRepeatedWarningsBecomeOneLine(t *testing.T) {
	var list List
	list.Count("stops missing", "A")
	list.Say("%s is odd", "file")
	list.CountMany("stops missing", 4, "B")
	list.CountMany("never seen", 0, "C")
	list.Say("%s is odd", "file")
	if got, want := list.Lines(), []string{"stops missing: 5 (first: A)", "file is odd"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
