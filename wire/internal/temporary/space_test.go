package temporary

import (
	"sync/atomic"
	"testing"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func TestMemoryIsSharedAndGivenBack(t *testing.T) {
	s := &Space{Shared: new(atomic.Int64)}
	if err := s.Create(&Definition{Table: catalog.Table{Name: "t", Columns: []catalog.Column{{Name: "n", Type: sqltype.Int4}}}}); err != nil {
		t.Fatal(err)
	}
	insert := func() error {
		_, err := s.Append("t", func(add func(row) error) error { return add(row{int64(1)}) })
		return err
	}
	empty, bare := s.State(), s.Shared.Load()
	if err := insert(); err != nil || s.Shared.Load() <= bare {
		t.Fatalf("a row is not charged for: %v", err)
	}
	s.RollBack(empty)
	if s.Shared.Load() != bare {
		t.Errorf("after a rollback, %d bytes for %d", s.Shared.Load(), bare)
	}
	s.Shared.Add(MaxServerBytes)
	if err := insert(); err == nil || sqlerr.From(err).Code != sqlerr.OutOfMemory {
		t.Errorf("with other sessions at the limit: %v", err)
	}
	s.Shared.Add(-MaxServerBytes)
	s.DropAll()
	s.Free(empty)
	if s.Shared.Load() != bare {
		t.Error("a table that a cursor reads was freed")
	}
	s.Free()
	if s.Shared.Load() != 0 {
		t.Errorf("%d bytes are left", s.Shared.Load())
	}
}
