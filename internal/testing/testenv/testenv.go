// Package testenv finds the outside programs that tests need. A test skips when one is absent, and
// fails instead when RIDEWIRE_REQUIRE_TOOLS=1, so that CI cannot pass by skipping.
package testenv

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// RequireVariable names the environment variable that turns skips into failures.
const RequireVariable = "RIDEWIRE_REQUIRE_TOOLS"

// Program returns the path of a program on PATH, or ends the test.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// Missing ends a test that cannot run without the named program, library or file.
func Missing(t testing.TB, name string) {
	t.Helper()
	if os.Getenv(RequireVariable) == "1" {
		t.Fatalf("%s is not installed, and %s=1", name, RequireVariable)
	} else {
		t.Skipf("%s is not installed", name)
	}
}

// Installed returns the path of a file, or ends the test. A relative one is in the folder of .ci/install-clients.
func Installed(t testing.TB, path string) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		cache := cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(os.Getenv("HOME"), ".cache"))
		path = filepath.Join(cmp.Or(os.Getenv("RIDEWIRE_TOOLS"), filepath.Join(cache, "ridewire", "tools")), path)
	}
	if _, err := os.Stat(path); err != nil {
		Missing(t, path)
	}
	return path
}

// Python returns the Python that has the packages of .ci/requirements.txt, or ends the test.
func Python(t testing.TB) string {
	t.Helper()
	return Installed(t, "venv/bin/python")
}
