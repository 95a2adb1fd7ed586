package scratch

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
	"testing/iotest"

	"golang.org/x/sync/errgroup"
)

func TestSpoolReadsBackWhatTheDiskDoesNotShow(t *testing.T) {
	dir, content := t.TempDir(), bytes.Repeat([]byte("card-4929,"), 50)
	spool, err := NewSpool(dir, bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	if err := iotest.TestReader(io.NewSectionReader(spool, 0, spool.Size()), content); err != nil {
		t.Error(err)
	}
	onDisk, err := io.ReadAll(io.NewSectionReader(spool.file, 0, spool.Size()))
	if err != nil || len(onDisk) != len(content) || bytes.Contains(onDisk, []byte("card-4929")) {
		t.Errorf("on disk: %q, %v", onDisk, err)
	}
	if entries, err := os.ReadDir(dir); err != nil || len(entries) > 0 {
		t.Errorf("the folder holds %v, %v", entries, err)
	}
	if err := spool.Close(); err != nil {
		t.Error(err)
	}
}

func TestSpoolReportsAFailedStream(t *testing.T) {
	if _, err := NewSpool(t.TempDir(), iotest.ErrReader(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestBucketsGatherRecordsFromSeveralWriters(t *testing.T) {
	const writers, keys, records = 3, 7, 90_000
	buckets, err := NewBuckets[int32, int64](t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	var group errgroup.Group
	for first := range int64(writers) {
		group.Go(func() error {
			w := buckets.NewWriter()
			for n := first; n < records; n += writers {
				if err := w.Add(int32(n%keys), n); err != nil {
					return err
				}
			}
			return w.Flush()
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	if got := buckets.Keys(); !slices.Equal(got, []int32{0, 1, 2, 3, 4, 5, 6}) {
		t.Fatalf("keys %v", got)
	}
	var got []int64
	for key := range int32(keys) {
		var want []int64
		for n := int64(key); n < records; n += keys {
			want = append(want, n)
		}
		got, err = buckets.Load(key, got)
		if slices.Sort(got); err != nil || !slices.Equal(got, want) {
			t.Errorf("key %d: %d records, want %d; %v", key, len(got), len(want), err)
		}
	}
	if err := buckets.Close(); err != nil {
		t.Error(err)
	}
}
