package ingest

import (
	"cmp"
	"context"
	"path/filepath"

	"ridewire/index"
	"ridewire/internal/progress"
)

// Build creates the store in a folder, or adds service dates to it. If it fails, the store is as it
// was. The report is never nil, and says as much as was known by then.
func Build(ctx context.Context, store string, options Options) (*Report, error) {
	absolute, err := filepath.Abs(store)
	if err != nil {
		return &Report{}, err
	}
	build, err := index.Begin(store, options.Index)
	if err != nil {
		return &Report{}, err
	}
	defer build.Abort()
	// The system's temporary folder is often small or in memory; the store's disk is meant for this data.
	options.Files.TempDir = cmp.Or(options.Files.TempDir, store)
	rejects := rejectsFile{path: cmp.Or(options.Rejects, absolute+".rejects.csv"), always: options.Rejects != ""}
	report, err := load(ctx, build, options, rejects)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return report, err
	}
	bar := progress.Start(options.Progress, "Writing the store", 0)
	defer bar.Finish()
	err = build.Commit()
	report.Committed = err == nil
	return report, err
}
