package main

import (
	"errors"
	"os"

	"ridewire/index"
)

func measureSize(b *bench, s *section) error {
	e, err := b.startEngines()
	if err != nil {
		return err
	}
	var postgres float64
	err1 := e.postgres.db.QueryRowContext(b.ctx,
		"SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables").Scan(&postgres)
	duckDB, err2 := os.Stat(b.duckDBFile())
	legs, err3 := os.Stat(b.month.legs())
	store, err4 := measureStore(b.month.store())
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return err
	}
	s.table("", "Size", "÷ the store", "Target")
	s.row("**Ridewire's store**", "**"+size(store.total)+"**", "", atMost(store.total, 180e6, size))
	s.row("– TTCTR", size(store.bytes["TTCTR"]), "", atMost(store.bytes["TTCTR"], 69.5e6, size))
	bits := store.bytes["AcumM"] * 8 / 2 / store.calls
	s.row("– AcumM", size(store.bytes["AcumM"]), "", "")
	s.row("– AcumM, bits a cell of each matrix", figure(bits), "", atMost(bits, 6, figure))
	for _, structure := range []string{"roll-ups", "network"} {
		s.row("– "+structure, size(store.bytes[structure]), "", "")
	}
	other := func(name string, bytes float64) { s.row(name, size(bytes), times(bytes/store.total), "") }
	other("The legs as CSV", float64(legs.Size()))
	other("DuckDB", float64(duckDB.Size()))
	other("PostgreSQL, with its indexes", postgres)
	s.paragraph("The store takes %s bytes a trip.", figure(store.total/float64(b.month.period.Trips)))
	return nil
}

type storeSize struct {
	bytes        map[string]float64 // by structure
	total, calls float64
}

func measureStore(dir string) (s storeSize, err error) {
	store, err := index.Open(dir)
	if err != nil {
		return s, err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	snapshot := store.Snapshot()
	defer snapshot.Release()
	contents, err := snapshot.Contents()
	if err != nil {
		return s, err
	}
	s.bytes = map[string]float64{}
	for _, part := range contents.Sizes {
		s.bytes[part.Structure] += float64(part.Bytes)
		s.total += float64(part.Bytes)
	}
	for _, segment := range contents.Segments {
		for _, date := range segment.Dates {
			s.calls += float64(date.Calls)
		}
	}
	return s, nil
}
