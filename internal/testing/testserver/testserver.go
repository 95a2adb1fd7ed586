// Package testserver runs a Ridewire server on loopback for the length of a test.
package testserver

import (
	"context"
	"net"
	"testing"

	"ridewire/index"
	"ridewire/wire"
)

// Start serves the store until the test ends, and returns the URL at which user ridewire connects without TLS.
func Start(t testing.TB, store *index.Store, options wire.Options) (url string) {
	t.Helper()
	listener := Listen(t)
	Serve(t, listener, store, options)
	return URL(listener)
}

// Listen returns a listener on a free port of loopback.
func Listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return listener
}

// URL returns what Start would for that listener.
func URL(listener net.Listener) string {
	return "postgres://ridewire@" + listener.Addr().String() + "/ridewire?sslmode=disable"
}

// Serve serves the store until the test ends or stop is called. Stop returns when the server has.
func Serve(t testing.TB, listener net.Listener, store *index.Store, options wire.Options) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := wire.Serve(ctx, listener, store, options); err != nil {
			t.Errorf("serving: %v", err)
		}
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return stop
}
