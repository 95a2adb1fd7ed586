package clients

import (
	"context"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testenv"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
	"ridewire/internal/users"
	"ridewire/wire"
)

const user, password = "planner", "secret"

// server is the port of a Ridewire that requires TLS and a password.
type server int

func serve(t *testing.T, schedule *transit.Schedule, days []*transit.Day) server {
	t.Helper()
	options := wire.Options{UsersFile: filepath.Join(t.TempDir(), "users"), RequireTLS: true}
	options.Certificate, _, _ = testserver.Certificate(t)
	_, err := users.Add(options.UsersFile, user, password)
	check(t, err)
	listener := testserver.Listen(t)
	testserver.Serve(t, listener, teststore.Open(t, schedule, days), options)
	return server(listener.Addr().(*net.TCPAddr).Port)
}

func serveSmallCity(t *testing.T) server {
	schedule, days := testcity.Small()
	return serve(t, schedule, days)
}

func (s server) url() string {
	return fmt.Sprintf("postgresql://%s:%s@127.0.0.1:%d/ridewire?sslmode=require", user, password, s)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns a program's output, and fails the test if the program does.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	output, err := exec.CommandContext(ctx, testenv.Program(t, program), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", filepath.Base(program), err, output)
	}
	return string(output)
}

func expectParts(t *testing.T, output string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(output, part) {
			t.Errorf("no %q in:\n%s", part, output)
		}
	}
}
