// Package login runs the server's side of a SCRAM-SHA-256 exchange in PostgreSQL's messages.
package login

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/binary"
	"strings"

	"github.com/xdg-go/scram"

	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/reply"
)

// The steps of an Authentication message.
const (
	stepOK           = 0
	stepSASL         = 10
	stepSASLContinue = 11
	stepSASLFinal    = 12
)

const (
	plainMechanism = "SCRAM-SHA-256"
	boundMechanism = "SCRAM-SHA-256-PLUS"
)

// Exchange is one attempt to log in.
type Exchange struct {
	In  *frame.Reader
	Out *reply.Writer
	// User is the name in the startup message. The name inside SCRAM is ignored, as clients leave it empty.
	User     string
	Verifier scram.StoredCredentials
	// Binding ties the exchange to the TLS connection. It is zero without TLS.
	Binding scram.ChannelBinding
}

// BindingOf returns the channel binding of connections under a certificate. It is zero for kinds of signature
// that define none, such as Ed25519.
func BindingOf(certificate *tls.Certificate) scram.ChannelBinding {
	leaf, err := x509.ParseCertificate(certificate.Certificate[0])
	if err != nil {
		return scram.ChannelBinding{}
	}
	binding, _ := scram.NewTLSServerEndpointBinding(&tls.ConnectionState{PeerCertificates: []*x509.Certificate{leaf}})
	return binding
}

// Accept tells the client that it is logged in.
func Accept(out *reply.Writer) { send(out, stepOK, "") }

// Run returns nil once the client has proved that it knows the password.
func (e Exchange) Run() error {
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return e.Verifier, nil })
	if err != nil {
		return err
	}
	conversation := server.NewConversationWithChannelBinding(e.Binding)
	first, err := e.negotiate()
	if err != nil {
		return err
	}
	challenge, err := conversation.Step(first)
	if err != nil {
		return sqlerr.New(sqlerr.ProtocolViolation, "malformed SCRAM message: %v", err)
	}
	proof, err := e.ask(stepSASLContinue, challenge)
	if err != nil {
		return err
	}
	signature, err := conversation.Step(string(proof))
	if err != nil || !conversation.Valid() {
		return sqlerr.New(sqlerr.InvalidPassword, `password authentication failed for user "%s"`, e.User)
	}
	send(e.Out, stepSASLFinal, signature)
	return nil
}

// negotiate offers the mechanisms and returns the client's first SCRAM message.
func (e Exchange) negotiate() (string, error) {
	offer := plainMechanism + "\x00\x00"
	if e.Binding.IsSupported() {
		offer = boundMechanism + "\x00" + offer
	}
	answer, err := e.ask(stepSASL, offer)
	if err != nil {
		return "", err
	}
	mechanism, rest, _ := bytes.Cut(answer, []byte{0})
	if len(rest) < 4 || int(binary.BigEndian.Uint32(rest)) != len(rest)-4 {
		return "", sqlerr.New(sqlerr.ProtocolViolation, "malformed SASL initial response")
	}
	first, expected := string(rest[4:]), plainMechanism
	if strings.HasPrefix(first, "p=") {
		expected = boundMechanism
	}
	if string(mechanism) != expected {
		return "", sqlerr.New(sqlerr.ProtocolViolation, "client selected an invalid SASL authentication mechanism")
	}
	return first, nil
}

func (e Exchange) ask(step uint32, data string) ([]byte, error) {
	send(e.Out, step, data)
	if err := e.Out.Flush(); err != nil {
		return nil, err
	}
	answer, err := e.In.Next()
	switch {
	case err != nil:
		return nil, err
	case answer.Type != frame.Password:
		return nil, sqlerr.New(sqlerr.ProtocolViolation, "expected SASL response, got message type %d", answer.Type)
	default:
		return answer.Body(), nil
	}
}

func send(out *reply.Writer, step uint32, data string) {
	out.End(append(binary.BigEndian.AppendUint32(out.Begin(reply.Authentication), step), data...))
}
