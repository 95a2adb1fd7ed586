package session_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/wire"
)

type message = pgproto3.FrontendMessage

// A step is one cycle of messages and the transcript of its answers.
type step struct {
	send []message
	want string
}

// scripts are conversations by name. Each runs on a connection of its own.
type scripts map[string][]step

func simple(sql, want string) step { return step{[]message{&pgproto3.Query{String: sql}}, want} }

// extended ends the messages with a Sync.
func extended(want string, send ...message) step { return step{append(send, &pgproto3.Sync{}), want} }

func parse(name, sql string, oids ...uint32) message {
	return &pgproto3.Parse{Name: name, Query: sql, ParameterOIDs: oids}
}

func bind(portal, statement string, params ...string) *pgproto3.Bind {
	m := &pgproto3.Bind{DestinationPortal: portal, PreparedStatement: statement}
	for _, param := range params {
		m.Parameters = append(m.Parameters, []byte(param))
	}
	return m
}

func execute(portal string, limit uint32) message {
	return &pgproto3.Execute{Portal: portal, MaxRows: limit}
}
func describe(kind byte, name string) message {
	return &pgproto3.Describe{ObjectType: kind, Name: name}
}
func release(kind byte, name string) message { return &pgproto3.Close{ObjectType: kind, Name: name} }

func (all scripts) run(t *testing.T, url string) {
	for name, steps := range all {
		t.Run(name, func(t *testing.T) {
			peer := testserver.LogIn(t, url)
			for i, s := range steps {
				if got := peer.Ask(s.send...); got != s.want {
					t.Errorf("step %d, %.200v\n got: %s\nwant: %s\nlast error: %s", i+1, s.send[0], got, s.want, peer.LastError.Message)
				}
			}
		})
	}
}

func startRidewire(t *testing.T) (url string) {
	schedule, days := testcity.Small()
	return testserver.Start(t, teststore.Open(t, schedule, days), wire.Options{})
}

// asInPostgreSQL are the scripts on which both servers must agree, word for word.
var asInPostgreSQL = []scripts{protocolScripts, transactionScripts, cursorScripts, prepareScripts, settingScripts, copyScripts}

func TestConversations(t *testing.T) {
	url := startRidewire(t)
	for _, group := range append(asInPostgreSQL, refusalScripts) {
		group.run(t, url)
	}
}

func TestPostgreSQLHasTheSameConversations(t *testing.T) {
	pg := pgtest.Start(t)
	schedule, days := testcity.Small()
	pg.Load(t, schedule, days)
	for _, group := range asInPostgreSQL {
		group.run(t, pg.URL)
	}
}

// rows returns the DataRows of one-column rows, given with spaces between.
func rows(values string) string {
	return "D(" + strings.Join(strings.Fields(values), ") D(") + ")"
}
