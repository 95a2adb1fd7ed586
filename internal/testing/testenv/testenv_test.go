package testenv

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

type recorder struct {
	testing.TB
	outcome string
}

func (r *recorder) Skipf(format string, args ...any) {
	r.outcome = "skip: " + fmt.Sprintf(format, args...)
}

func (r *recorder) Fatalf(format string, args ...any) {
	r.outcome = "fail: " + fmt.Sprintf(format, args...)
}

func TestAbsentProgramSkipsUnlessRequired(t *testing.T) {
	for required, want := range map[string]string{"": "skip: no-such-program", "1": "fail: no-such-program"} {
		t.Setenv(RequireVariable, required)
		r := &recorder{TB: t}
		Program(r, "no-such-program")
		if !strings.HasPrefix(r.outcome, want) {
			t.Errorf("with %q: got %q, want %q", required, r.outcome, want)
		}
	}
}

func TestPresentProgramIsReturned(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	r := &recorder{TB: t}
	if path := Program(r, self); path != self || r.outcome != "" {
		t.Errorf("got %q and %q", path, r.outcome)
	}
}
