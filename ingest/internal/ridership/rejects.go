package ridership

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"ridewire/ingest/internal/tabular"
)

// rejectRecord is a rowID above a reason. Only that is kept of a rejected row: its text, with its
// rider id, is read again from the input when the rejects are written.
type rejectRecord uint64

func (r rejectRecord) row() rowID { return rowID(r >> 8) }

func (r rejectRecord) reason() reason { return reason(r) }

// rejectBatchBits sets how many lines' rejects are in memory at once.
const rejectBatchBits = 20

func (t *tally) writeReject(row rowID, why reason) error {
	t.Rejected++
	return t.rejects.Add(int64(row>>rejectBatchBits), rejectRecord(row<<8)|rejectRecord(why))
}

// WriteRejects writes every rejected row as CSV, in file order: its file, line and reason, then its
// values under their own headers.
func (r *Reader) WriteRejects(ctx context.Context, out io.Writer) error {
	w := &rejectsWriter{reader: r, out: csv.NewWriter(out), batches: r.rejected.Keys(), header: []string{"source_file", "source_line", "reason"}}
	var inputs []*input
	for _, batch := range w.batches {
		if in := r.inputs[rowID(batch<<rejectBatchBits).input()]; len(inputs) == 0 || inputs[len(inputs)-1] != in {
			inputs = append(inputs, in)
		}
	}
	columns := make([][]int, len(inputs))
	for i, in := range inputs {
		columns[i] = w.addColumns(in.Header)
	}
	if err := w.write(slices.Clone(w.header)); err != nil {
		return err
	}
	for i, in := range inputs {
		if err := in.Scan(ctx, func(row *tabular.Row) error { return w.visit(in, row, columns[i]) }); err != nil {
			return err
		}
	}
	if len(w.pending) > 0 || len(w.batches) > 0 {
		return fmt.Errorf("an input changed while it was being read")
	}
	w.out.Flush()
	return w.out.Error()
}

type rejectsWriter struct {
	reader  *Reader
	out     *csv.Writer
	header  []string
	batches []int64
	pending []rejectRecord // the rest of the current batch
}

// addColumns returns where each of an input's columns goes, sharing those of equal name with other inputs.
func (w *rejectsWriter) addColumns(names []string) []int {
	const own = 3
	free := map[string][]int{}
	for column := own; column < len(w.header); column++ {
		free[w.header[column]] = append(free[w.header[column]], column)
	}
	columns := make([]int, len(names))
	for i, name := range names {
		if len(free[name]) > 0 {
			columns[i], free[name] = free[name][0], free[name][1:]
		} else {
			columns[i], w.header = len(w.header), append(w.header, name)
		}
	}
	return columns
}

func (w *rejectsWriter) visit(in *input, row *tabular.Row, columns []int) (err error) {
	if len(w.pending) == 0 && len(w.batches) > 0 {
		if w.pending, err = w.reader.rejected.Load(w.batches[0], nil); err != nil {
			return err
		}
		w.batches = w.batches[1:]
		slices.Sort(w.pending)
	}
	if len(w.pending) == 0 || w.pending[0].row() != newRowID(in.number, row.Line) {
		return nil
	}
	record := make([]string, len(w.header))
	record[0], record[1], record[2] = in.Name, strconv.FormatInt(row.Line, 10), reasonTexts[w.pending[0].reason()]
	if w.pending[0].reason() == formulaFailed && row.Failure != nil {
		record[2] = "failure of " + row.Failure.Error()
	}
	w.pending = w.pending[1:]
	for i, cell := range row.Cells() {
		if i < len(columns) {
			record[columns[i]] = cell
		} else if cell != "" {
			record = append(record, cell)
		}
	}
	return w.write(record)
}

func (w *rejectsWriter) write(record []string) error {
	for i, cell := range record {
		record[i] = defuse(cell)
	}
	return w.out.Write(record)
}

// defuse puts an apostrophe before anything that a spreadsheet would run as a formula: at the start
// of the cell, and wherever one that expects semicolons or tabs would start another.
func defuse(cell string) string {
	const formulaStarts, cellBreaks = "=+-@", ";\t\n"
	if !strings.ContainsAny(cell, formulaStarts) {
		return cell
	}
	var safe strings.Builder
	atStart := true
	for _, r := range cell {
		if atStart && strings.ContainsRune(formulaStarts, r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		atStart = strings.ContainsRune(cellBreaks, r) || atStart && (r == ' ' || r == '"')
	}
	return safe.String()
}
