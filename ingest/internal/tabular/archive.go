package tabular

import (
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
)

const (
	// Real tables pack by 5 to 50 times. Anything may unpack to minUnpackLimit.
	maxUnpackRatio = 200
	minUnpackLimit = 256 << 20
	maxNesting     = 3
)

func (o *Opener) unpackLimit(packedSize int64) int64 {
	if o.options.MaxUnpacked > 0 {
		return o.options.MaxUnpacked
	}
	return max(minUnpackLimit, maxUnpackRatio*packedSize)
}

var errTooDeep = fmt.Errorf("it is packed more than %d times over; unpack it first", maxNesting)

func errTooLarge(limit int64) error {
	return fmt.Errorf("it unpacks to over %d bytes; if that is right, raise --max-unpacked", limit)
}

// limited fails once more than limit bytes have been read.
type limited struct {
	io.ReadCloser
	limit, read int64
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.ReadCloser.Read(p)
	if l.read += int64(n); l.read > l.limit {
		return 0, errTooLarge(l.limit)
	}
	return n, err
}

type format int

const (
	textFormat format = iota
	gzipFormat
	zipFormat
	parquetFormat
)

var signatures = []struct {
	prefix      string
	format      format
	unsupported string
}{
	{prefix: "\x1f\x8b", format: gzipFormat},
	{prefix: "PK\x03\x04", format: zipFormat},
	{prefix: "PK\x05\x06", format: zipFormat},
	{prefix: "PAR1\x15", format: parquetFormat},
	{prefix: "\xd0\xcf\x11\xe0", unsupported: "an old or password-protected Excel workbook"},
	{prefix: "\x28\xb5\x2f\xfd", unsupported: "packed with zstd"},
	{prefix: "\xfd7zXZ", unsupported: "packed with xz"},
	{prefix: "7z\xbc\xaf", unsupported: "packed with 7-Zip"},
	{prefix: "BZh91AY", unsupported: "packed with bzip2"},
	{prefix: "%PDF-", unsupported: "a PDF document"},
}

// format goes by content, since names mislead and standard input has none.
func (f *File) format() (format, error) {
	stream, err := f.stream()
	if err != nil {
		return 0, err
	}
	defer closeQuietly(stream)
	start, err := io.ReadAll(io.LimitReader(stream, 8))
	if err != nil {
		return 0, err
	}
	for _, s := range signatures {
		if !strings.HasPrefix(string(start), s.prefix) {
			continue
		}
		if s.unsupported != "" {
			return 0, fmt.Errorf("it is %s; save it as CSV, gzip, zip, Parquet or xlsx", s.unsupported)
		}
		return s.format, nil
	}
	return textFormat, nil
}

func (f *File) gunzipped() *File {
	inner := *f
	inner.depth++
	inner.random, inner.isUnpacked = nil, true
	inner.stream = func() (io.ReadCloser, error) {
		packed, err := f.stream()
		if err != nil {
			return nil, err
		}
		unpacked, err := gzip.NewReader(bufio.NewReaderSize(packed, 64<<10))
		if err != nil {
			return nil, errors.Join(err, packed.Close())
		}
		return &limited{ReadCloser: readCloser{unpacked, packed}, limit: f.limit}, nil
	}
	return &inner
}

// Members lists the files of a folder or a zip by name, leaving out hidden ones.
func (f *File) Members(ctx context.Context) ([]*File, error) {
	if f.folder {
		return f.opener.folderMembers(f.Name)
	}
	if f.depth > maxNesting {
		return nil, fmt.Errorf("%s: %w", f.Name, errTooDeep)
	}
	if format, err := f.format(); err == nil && format == gzipFormat {
		return f.gunzipped().Members(ctx)
	}
	archive, _, err := f.openZip(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return f.zipMembers(archive), nil
}

func (f *File) openZip(ctx context.Context) (*zip.Reader, sizedReader, error) {
	content, err := f.randomAccess(ctx)
	if err != nil {
		return nil, nil, err
	}
	archive, err := zip.NewReader(content, content.Size())
	if errors.Is(err, zip.ErrFormat) {
		err = errors.New("it is not a zip file, or it is cut short")
	}
	if err == nil {
		err = checkDirectory(archive, content)
	}
	if err != nil {
		return nil, nil, err
	}
	// Unpacking stop_times.txt is most of the time that a large feed takes, and this flate is the faster.
	archive.RegisterDecompressor(zip.Deflate, func(packed io.Reader) io.ReadCloser {
		return flate.NewReader(bufio.NewReaderSize(packed, 64<<10))
	})
	return archive, content, nil
}

func (f *File) zipMembers(archive *zip.Reader) []*File {
	// Members can share their packed bytes, so the limit is on their sum.
	tooLarge := unpacksBeyond(archive, f.limit)
	var members []*File
	for _, entry := range archive.File {
		name := strings.ReplaceAll(entry.Name, `\`, "/")
		if strings.HasSuffix(name, "/") || slices.ContainsFunc(strings.Split(path.Clean("/"+name), "/"), isHidden) {
			continue
		}
		members = append(members, &File{
			Name: f.Name + "/" + name, Identity: f.Identity + "/" + name,
			opener: f.opener, diskSize: int64(entry.CompressedSize64), limit: f.limit, depth: f.depth + 1,
			stream: func() (io.ReadCloser, error) {
				if tooLarge {
					return nil, errTooLarge(f.limit)
				}
				return entry.Open()
			},
		})
	}
	slices.SortStableFunc(members, func(a, b *File) int { return strings.Compare(a.Name, b.Name) })
	return members
}

// unpacksBeyond trusts the declared sizes, since archive/zip fails on a member that outgrows its own.
func unpacksBeyond(archive *zip.Reader, limit int64) bool {
	left := uint64(limit)
	for _, entry := range archive.File {
		if entry.UncompressedSize64 > left {
			return true
		}
		left -= entry.UncompressedSize64
	}
	return false
}

// folderMembers looks into partitions, and into other subfolders only where a folder has no tables, as after
// unpacking an archive.
func (o *Opener) folderMembers(folder string) ([]*File, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var members []*File
	var subfolders []string
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		if isHidden(entry.Name()) {
			continue
		}
		if entry.IsDir() {
			subfolders = append(subfolders, name)
			continue
		}
		info, err := os.Stat(name)
		if err != nil {
			return nil, err
		}
		if info.Mode().IsRegular() {
			members = append(members, o.openOnDisk(name, info))
		}
	}
	hasFiles := slices.ContainsFunc(members, (*File).LooksTabular)
	for _, name := range subfolders {
		if hasFiles && !isPartition(filepath.Base(name)) || filepath.Base(name) == "_delta_log" {
			o.options.Warnings.Count("subfolders that were not read", name)
			continue
		}
		below, err := o.folderMembers(name)
		if err != nil {
			return nil, err
		}
		members = append(members, below...)
	}
	return members, nil
}

// isHidden covers what macOS, Excel and Spark leave beside real files.
func isHidden(name string) bool {
	starts := []string{".", "~$", "__MACOSX", "_SUCCESS", "_metadata", "_common_metadata", "_committed_", "_started_", "_temporary"}
	return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(name, start) })
}

var tableExtensions = []string{"", ".txt", ".csv", ".tsv", ".tab", ".psv", ".dat", ".gz", ".zip", ".xlsx", ".xlsm", ".xls", ".parquet"}

// LooksTabular reports whether the file's name allows it to be a table.
func (f *File) LooksTabular() bool {
	return slices.Contains(tableExtensions, strings.ToLower(path.Ext(f.Name)))
}

func (f *File) isNamedAsPacked() bool {
	return slices.Contains([]string{".gz", ".zip", ".xlsx", ".xlsm", ".parquet"}, strings.ToLower(path.Ext(f.Name)))
}

// Stem returns the file's name in lower case without its folders and extensions.
func (f *File) Stem() string {
	stem, _, _ := strings.Cut(strings.ToLower(path.Base(f.Name)), ".")
	return stem
}
