package reply

import (
	"bytes"
	"io"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

type countingBuffer struct {
	bytes.Buffer
	writes int
}

func (b *countingBuffer) Write(p []byte) (int, error) {
	b.writes++
	return b.Buffer.Write(p)
}

var (
	columns = []Column{{Name: "stop_id", Type: sqltype.Text}, {Name: "trips", Type: sqltype.Int4}, {Name: "load", Type: sqltype.Int4}}
	row     = []sqltype.Value{"harbour", int64(1234), nil}
)

func TestRowsLeaveInLargeWritesWithoutAllocating(t *testing.T) {
	var sent countingBuffer
	w := NewWriter(&sent)
	for range 10000 {
		w.Row(columns, row, nil)
	}
	if err := w.Flush(); err != nil || sent.writes != sent.Len()/flushSize+1 {
		t.Errorf("%d bytes took %d writes (%v)", sent.Len(), sent.writes, err)
	}
	w.out = io.Discard
	if allocations := testing.AllocsPerRun(10000, func() { w.Row(columns, row, nil) }); allocations > 0 {
		t.Errorf("%v allocations a row", allocations)
	}
}

func TestAnErrorAfterABrokenRowIsReadable(t *testing.T) {
	var sent bytes.Buffer
	w := NewWriter(&sent)
	func() {
		defer func() { _ = recover() }()
		w.Row(columns, row[:1], nil)
	}()
	w.Report(Fatal, &sqlerr.Error{Code: sqlerr.SyntaxError, Message: "near \"a\x00\xff\"", Hint: "hint", Position: 12})
	w.Signal(CommandComplete)
	if w.Flush() == nil {
		t.Error("a message was sent after a fatal error")
	}
	message, err := pgproto3.NewFrontend(&sent, nil).Receive()
	got, _ := message.(*pgproto3.ErrorResponse)
	if err != nil || got == nil || got.Code != "42601" || got.Message != `near "a??"` || got.Hint != "hint" || got.Position != 12 {
		t.Errorf("got %+v, %v", message, err)
	}
}
