package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"ridewire/benchmark/internal/peers"
	"ridewire/index"
)

func measureSize(b *bench, s *section) error {
	_, server, err1 := b.startServers()
	duckDB, err2 := b.startDuckDB()
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	var postgres float64
	err1 = server.db.QueryRowContext(b.ctx, "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables").Scan(&postgres)
	parquet := filepath.Join(b.work, "legs.parquet")
	_, _, err2 = duckDB.ask(fmt.Sprintf("COPY (FROM read_csv(%s)) TO %s (COMPRESSION zstd)", peers.Quote(b.month.legs()), peers.Quote(parquet)))
	store, err3 := measureStore(b.month.store())
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	s.table("", "Size", "÷ the store")
	s.row("**Ridewire's store**", "**"+size(store.total)+"**", "")
	for _, structure := range []string{"TTCTR", "AcumM", "roll-ups", "network"} {
		s.row("– "+structure, size(store.bytes[structure]), "")
	}
	for _, file := range [][2]string{
		{"The legs as zstd Parquet", parquet}, {"The legs as CSV", b.month.legs()}, {duckDB.name + ", every table", b.duckDBFile()},
	} {
		info, err := os.Stat(file[1])
		if err != nil {
			return err
		}
		s.row(file[0], size(float64(info.Size())), times(float64(info.Size())/store.total))
	}
	s.row("PostgreSQL, three large tables and their indexes", size(postgres), times(postgres/store.total))
	s.paragraph("The store takes %s bytes a trip, and AcumM %s bits a cell of each matrix.",
		figure(store.total/float64(b.month.period.Trips)), figure(store.bytes["AcumM"]*8/2/store.calls))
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
