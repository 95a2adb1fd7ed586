package pgtest

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/reference"
	"ridewire/internal/transit"
)

// Load is LoadTables for a test.
func (s *Server) Load(t testing.TB, schedule *transit.Schedule, days []*transit.Day) {
	t.Helper()
	if err := s.LoadTables(schedule, days); err != nil {
		t.Fatal(err)
	}
}

// LoadTables fills the built-in tables with a city's rows, in place of any loaded before.
func (s *Server) LoadTables(schedule *transit.Schedule, days []*transit.Day) error {
	tables := reference.Tables(schedule, days)
	for _, table := range reference.Schema() {
		if err := s.loadTable(tables[table.Name]); err != nil {
			return fmt.Errorf("loading %s: %w", table.Name, err)
		}
	}
	_, err := s.DB.Exec(`ALTER TABLE stops ADD PRIMARY KEY (stop_id);
		ALTER TABLE routes ADD PRIMARY KEY (route_id);
		ALTER TABLE lines ADD PRIMARY KEY (line_id)`)
	return err
}

func (s *Server) loadTable(table reference.Table) error {
	if _, err := s.DB.Exec("DROP TABLE IF EXISTS " + table.Name + "; CREATE TABLE " + table.Definition()); err != nil {
		return err
	}
	transaction, err := s.DB.Begin()
	if err != nil {
		return err
	}
	copying, err := transaction.Prepare("COPY " + table.Name + " FROM STDIN")
	for i := 0; err == nil && i < len(table.Rows); i++ {
		_, err = copying.Exec(driverValues(table.Columns, table.Rows[i])...)
	}
	if err == nil {
		err = copying.Close()
	}
	if err == nil {
		_, err = transaction.Exec("ANALYZE " + table.Name)
	}
	if err != nil {
		return errors.Join(err, transaction.Rollback())
	}
	return transaction.Commit()
}

func driverValues(columns []reference.Column, row []sqltype.Value) []any {
	values := make([]any, len(row))
	for i, value := range row {
		switch columns[i].Type {
		case sqltype.Date:
			value = transit.Date(value.(int64)).String()
		case sqltype.Timestamp:
			value = time.UnixMicro(value.(int64)).UTC().Format(time.DateTime)
		}
		values[i] = value
	}
	return values
}
