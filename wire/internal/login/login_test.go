package login

import (
	"bytes"
	"io"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"

	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/reply"
)

func TestFaultyExchangesAreRefused(t *testing.T) {
	type messages = []pgproto3.FrontendMessage
	first := func(mechanism, data string) pgproto3.FrontendMessage {
		return &pgproto3.SASLInitialResponse{AuthMechanism: mechanism, Data: []byte(data)}
	}
	for name, c := range map[string]struct {
		sent messages
		want sqlerr.Code
	}{
		"a query instead":        {messages{&pgproto3.Query{String: "SELECT 1"}}, sqlerr.ProtocolViolation},
		"a plain password":       {messages{&pgproto3.PasswordMessage{Password: "secret"}}, sqlerr.ProtocolViolation},
		"another mechanism":      {messages{first("PLAIN", "n,,n=,r=nonce")}, sqlerr.ProtocolViolation},
		"not SCRAM":              {messages{first(plainMechanism, "hello")}, sqlerr.ProtocolViolation},
		"PLUS without a binding": {messages{first(boundMechanism, "n,,n=,r=nonce")}, sqlerr.ProtocolViolation},
		"the offer was stripped": {messages{first(plainMechanism, "y,,n=,r=nonce")}, sqlerr.ProtocolViolation},
		"no proof":               {messages{first(plainMechanism, "n,,n=,r=nonce"), &pgproto3.SASLResponse{}}, sqlerr.InvalidPassword},
	} {
		var input bytes.Buffer
		client := pgproto3.NewFrontend(nil, &input)
		for _, message := range c.sent {
			client.Send(message)
		}
		if err := client.Flush(); err != nil {
			t.Fatal(err)
		}
		err := Exchange{
			In: frame.NewReader(&input, 1000), Out: reply.NewWriter(io.Discard), User: "planner",
			Binding: scram.ChannelBinding{Type: scram.ChannelBindingTLSServerEndpoint, Data: []byte("hash")},
		}.Run()
		if err == nil || sqlerr.From(err).Code != c.want {
			t.Errorf("%s: got %v, want %s", name, err, c.want)
		}
	}
}
