package socket

import (
	"bytes"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

const (
	ssl     = "\x00\x00\x00\x08\x04\xd2\x16\x2f"
	gss     = "\x00\x00\x00\x08\x04\xd2\x16\x30"
	startup = "\x00\x00\x00\x09\x00\x03\x00\x00\x00"
)

func TestPreamble(t *testing.T) {
	const refused = "refused"
	for _, c := range []struct {
		input         string
		offersTLS     bool
		answers, rest string
	}{
		{startup, false, "", startup},
		{gss + ssl + startup, false, "NN", startup},
		{gss + ssl + "hello", true, "N", ssl + "hello"},
		{gss + gss + startup, true, "N", refused},
		{ssl + ssl + startup, false, "N", refused},
		{"\x00\x00\x00\x09" + gss[4:] + "x", false, "", refused},
	} {
		var answers bytes.Buffer
		rest := []byte(refused)
		stream, err := Preamble(struct {
			io.Reader
			io.Writer
		}{strings.NewReader(c.input), &answers}, c.offersTLS)
		if err == nil {
			if rest, err = io.ReadAll(stream); err != nil {
				t.Fatal(err)
			}
		}
		if answers.String() != c.answers || string(rest) != c.rest {
			t.Errorf("%q: answered %q and left %q, want %q and %q", c.input, &answers, rest, c.answers, c.rest)
		}
	}
}

func TestIsLocal(t *testing.T) {
	for ip, want := range map[string]bool{"127.0.0.1": true, "::1": true, "0.0.0.0": false, "::": false, "192.0.2.1": false} {
		if got := IsLocal(&net.TCPAddr{IP: net.ParseIP(ip)}); got != want {
			t.Errorf("IsLocal(%s) = %v", ip, got)
		}
	}
}

func TestHungUpSeesPastUnreadBytes(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	defer func() { check(listener.Close()) }()
	client, err := net.Dial("tcp", listener.Addr().String())
	check(err)
	server, err := Accept(listener, check)
	check(err)
	defer func() { check(server.Close()) }()
	_, err = client.Write([]byte("goodbye"))
	check(err)
	if HungUp(server) {
		t.Error("a peer that is writing has not hung up")
	}
	check(client.Close())
	for deadline := time.Now().Add(time.Minute); !HungUp(server); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the closing went unnoticed")
		}
	}
}
