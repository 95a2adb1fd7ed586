// Package tabular reads every table that Ridewire is given, in whatever form it was saved: delimited
// text in any common encoding, gzip, zip, Parquet, xlsx, a folder or standard input.
//
// Every form becomes blocks of UTF-8 text, which are split into rows in parallel without allocating.
// A table can be read more than once.
//
//	opener := tabular.NewOpener(options)
//	defer opener.Close()
//	file, err := opener.Open(ctx, path)
//	tables, err := file.Tables(ctx, schema)
//	err = tables[0].Scan(ctx, func(row *tabular.Row) error { ... })
package tabular

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/text/encoding"

	"ridewire/ingest/internal/scratch"
	"ridewire/ingest/internal/warn"
)

// Options settle what a file leaves open. The zero value suits most files.
type Options struct {
	Encoding    encoding.Encoding // of text that is neither UTF-8 nor UTF-16; nil for Windows-1252
	DateOrder   DateOrder
	DecimalMark DecimalMark
	MaxUnpacked int64     // bytes that one packed file may grow to; 0 for a limit set by its size
	TempDir     string    // for copies of streams; empty for the system's
	Stdin       io.Reader // what the path "-" reads; nil for os.Stdin
	Warnings    *warn.List
}

// Opener opens files, and owns what they keep open.
type Opener struct {
	options Options
	closers []io.Closer
	// OnRead, if set, is told of the bytes that are read from disk.
	OnRead func(n int64)
}

// NewOpener returns an Opener, which must be closed when its files are no longer needed.
func NewOpener(options Options) *Opener {
	if options.Stdin == nil {
		options.Stdin = os.Stdin
	}
	return &Opener{options: options}
}

// Close releases all files.
func (o *Opener) Close() {
	for _, closer := range o.closers {
		closeQuietly(closer)
	}
	o.closers = nil
}

// closeQuietly closes what was only read, where a failure loses nothing.
func closeQuietly(closer io.Closer) { _ = closer.Close() }

// File is a file or folder on disk, or a file inside an archive.
type File struct {
	// Name is how messages refer to it: its path, then its path inside any archive.
	Name string
	// Identity is the same for two Files that are one file, however they were reached.
	Identity string

	opener     *Opener
	folder     bool
	isUnpacked bool  // from gzip
	diskSize   int64 // the bytes read from disk in one pass
	limit      int64 // the most that it may unpack to
	depth      int   // the archives around it
	stream     func() (io.ReadCloser, error)
	random     func() (sizedReader, error) // nil where it can only be streamed
}

type sizedReader interface {
	io.ReaderAt
	Size() int64
}

// Open opens a file or folder, or standard input if path is "-".
func (o *Opener) Open(ctx context.Context, path string) (*File, error) {
	if path == "-" {
		return o.openStream(ctx, "standard input", o.options.Stdin)
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Mode().IsRegular() || info.IsDir() {
		return o.openOnDisk(path, info), nil
	}
	pipe, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer closeQuietly(pipe)
	return o.openStream(ctx, path, pipe)
}

// IdentityOf returns the Identity of the file at path.
func IdentityOf(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		if resolved, err := filepath.EvalSymlinks(absolute); err == nil {
			return resolved
		}
	}
	return path
}

func (o *Opener) openOnDisk(path string, info os.FileInfo) *File {
	f := &File{Name: path, Identity: IdentityOf(path), opener: o, folder: info.IsDir(), diskSize: info.Size()}
	f.limit = o.unpackLimit(f.diskSize)
	f.stream = func() (io.ReadCloser, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		return readCloser{o.metered(file, f.diskSize), file}, nil
	}
	f.random = func() (sizedReader, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		o.closers = append(o.closers, file)
		return o.metered(file, f.diskSize), nil
	}
	return f
}

func (o *Opener) openStream(ctx context.Context, name string, r io.Reader) (*File, error) {
	spool, err := o.spool(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	size := spool.Size()
	return &File{
		Name: name, Identity: name, opener: o, diskSize: size, limit: o.unpackLimit(size),
		stream: func() (io.ReadCloser, error) { return io.NopCloser(o.metered(spool, size)), nil },
		random: func() (sizedReader, error) { return o.metered(spool, size), nil },
	}, nil
}

// spool copies a stream to disk. It returns as soon as ctx ends, even if r is waiting for input.
func (o *Opener) spool(ctx context.Context, r io.Reader) (*scratch.Spool, error) {
	out, in := io.Pipe()
	defer closeQuietly(out)
	go func() {
		_, err := io.Copy(in, r)
		in.CloseWithError(err)
	}()
	defer context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })()
	spool, err := scratch.NewSpool(o.options.TempDir, out)
	if err == nil {
		o.closers = append(o.closers, spool)
	}
	return spool, err
}

// randomAccess serves the formats that are read from their end.
func (f *File) randomAccess(ctx context.Context) (sizedReader, error) {
	if f.random != nil {
		return f.random()
	}
	stream, err := f.stream()
	if err != nil {
		return nil, err
	}
	defer closeQuietly(stream)
	return f.opener.spool(ctx, stream)
}

type readCloser struct {
	io.Reader
	io.Closer
}

func (o *Opener) metered(source io.ReaderAt, size int64) *io.SectionReader {
	return io.NewSectionReader(meter{source, o}, 0, size)
}

type meter struct {
	source io.ReaderAt
	opener *Opener
}

func (m meter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.source.ReadAt(p, offset)
	if m.opener.OnRead != nil {
		m.opener.OnRead(int64(n))
	}
	return n, err
}
