package ingest

import (
	"context"

	"ridewire/ingest/internal/lookup"
	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
)

// TableColumn is a column of a Table.
type TableColumn = lookup.Column

// Table is a file of any columns, with its values as package planner holds them.
type Table = lookup.Table

// ReadTable reads the one table in a file, of up to a million rows and 256 MB. It guesses the types that are not given.
// Of the options it takes those about files: Stdin, Encoding, DateOrder, MaxUnpacked and TempDir.
func ReadTable(ctx context.Context, path string, options Options, given []TableColumn) (*Table, error) {
	files, err := options.fileOptions()
	if err != nil {
		return nil, err
	}
	files.Warnings = &warn.List{}
	opener := tabular.NewOpener(files)
	defer opener.Close()
	file, err := opener.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	table, err := lookup.Read(ctx, file, given)
	if err != nil {
		return nil, err
	}
	table.Warnings = append(table.Warnings, files.Warnings.Lines()...)
	return table, nil
}
