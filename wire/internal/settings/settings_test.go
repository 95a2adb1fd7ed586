package settings

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"ridewire/internal/sql/sqlerr"
)

func start(t *testing.T, startup map[string]string) *Settings {
	t.Helper()
	s, err := New(map[string]string{"session_authorization": "planner", "statement_timeout": "60000"}, startup)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestResetReturnsToTheStartupValues(t *testing.T) {
	s := start(t, map[string]string{"user": "planner", "timezone": "Asia/Tokyo", "options": `-c application_name=two\ words --lock-timeout=2s -cTimeZone=UTC`})
	for name, want := range map[string]string{"TimeZone": "Asia/Tokyo", "application_name": "two words", "lock_timeout": "2s", "statement_timeout": "1min"} {
		if _, err := s.Set(name, "0", false); err != nil {
			t.Fatal(err)
		}
		if err := s.Reset(name, false); err != nil {
			t.Fatal(err)
		}
		if got, _ := s.Get(name); got != want {
			t.Errorf("%s = %q, want %q", name, got, want)
		}
	}
	if state := s.State(); state.StatementTimeout != time.Minute || state.TimeZone.String() != "Asia/Tokyo" {
		t.Errorf("the parsed values lag behind: %+v", state)
	}
}

func TestFaultyStartup(t *testing.T) {
	for pair, want := range map[[2]string]sqlerr.Code{
		{"client_encoding", "WIN1252"}: sqlerr.FeatureNotSupported,
		{"replication", "database"}:    sqlerr.FeatureNotSupported,
		{"options", "-c"}:              sqlerr.SyntaxError,
		{"options", "-c nothing=1"}:    sqlerr.UndefinedObject,
	} {
		if _, err := New(nil, map[string]string{pair[0]: pair[1]}); err == nil || sqlerr.From(err).Code != want {
			t.Errorf("%v: got %v, want %s", pair, err, want)
		}
	}
}

func TestEveryParameterAcceptsItsOwnValue(t *testing.T) {
	s := start(t, nil)
	for _, setting := range s.All() {
		value, err := s.Set(setting.Name, setting.Value, false)
		if err != nil && sqlerr.From(err).Code == sqlerr.CantChangeRuntimeParameter {
			continue
		}
		if err != nil || value != setting.Value {
			t.Errorf("%s = %q gave %q, %v", setting.Name, setting.Value, value, err)
		}
	}
}

func TestASessionKeepsOnlySoMuch(t *testing.T) {
	s := start(t, nil)
	_, err := s.Set("my.text", strings.Repeat("x", MaxLength), false)
	if err == nil || sqlerr.From(err).Code != sqlerr.ProgramLimitExceeded {
		t.Errorf("a long value: %v", err)
	}
	err = nil
	for i := 0; err == nil && i <= MaxChanged; i++ {
		_, err = s.Set(fmt.Sprint("my.n", i), "1", false)
	}
	if err == nil || sqlerr.From(err).Code != sqlerr.ProgramLimitExceeded {
		t.Errorf("many names: %v", err)
	}
	if _, err := s.Set("TimeZone", "GMT", false); err != nil {
		t.Errorf("a built-in parameter in a full session: %v", err)
	}
}
