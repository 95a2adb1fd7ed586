package progress

import (
	"strings"
	"testing"
)

func TestNothingIsDrawnOutsideATerminal(t *testing.T) {
	var out strings.Builder
	bar := Start(&out, "Reading", 10)
	bar.Add(5)
	bar.Finish()
	if out.Len() != 0 {
		t.Errorf("wrote %q", out.String())
	}
}

func TestBarNamesItsWorkAndIsErased(t *testing.T) {
	var out strings.Builder
	bar := draw(&out, "Reading", 10)
	bar.Add(5)
	bar.Finish()
	if got := out.String(); !strings.Contains(got, "Reading") || !strings.HasSuffix(got, " \r") {
		t.Errorf("wrote %q", got)
	}
}
