package main

import (
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testenv"
)

func TestASmallRunFillsThePage(t *testing.T) {
	pgtest.Require(t)
	o := options{root: "..", work: pgtest.TempDir(t), docs: t.TempDir(), workload: town, python: testenv.Python(t)}
	original, err := os.ReadFile(filepath.Join(o.root, "docs", pageFile))
	if err == nil {
		err = os.WriteFile(filepath.Join(o.docs, pageFile), original, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range parts {
		o.parts = append(o.parts, part.name)
	}
	var printed strings.Builder
	if err := run(t.Context(), o, &printed); err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(filepath.Join(o.docs, pageFile))
	sections := strings.Split(printed.String(), "## ")[1:]
	for _, section := range sections {
		name, figures, _ := strings.Cut(section, "\n")
		if !strings.Contains(string(page), name+" -->\n"+figures+"<!-- /") || !strings.Contains(figures, "|--:|") {
			t.Errorf("the page lacks this, or it has no table:\n%s", section)
		}
	}
	if len(sections) != len(parts) || strings.Contains(printed.String(), "NaN") || !strings.Contains(string(page), "## Method") {
		t.Errorf("got:\n%s", page)
	}
	var chart struct {
		Labels []string `xml:"text"`
	}
	svg, _ := os.ReadFile(filepath.Join(o.docs, chartFile))
	if err := xml.Unmarshal(svg, &chart); err != nil || !slices.Contains(chart.Labels, "fullest journeys") {
		t.Errorf("chart labels %q: %v", chart.Labels, err)
	}
}

func TestAnswersAgreeByValueNotByDriverType(t *testing.T) {
	one := func(values ...any) trial { return trial{queries: []string{"q"}, answers: []answer{{values}}} }
	ours := one(int64(15_655_896), []byte("0.33333333333333333333"), []byte("2.0000"), "007", nil)
	if err := agree(ours, one(15_655_896.0, 1.0/3, 2.0, "007", nil)); err != nil {
		t.Error(err)
	}
	for _, other := range []trial{
		one(int64(15_655_897), 1.0/3, 2.0, "007", nil),
		one(int64(15_655_896), 0.333333, 2.0, "007", nil),
		one(int64(15_655_896), 1.0/3, 2.0, "7", nil),
		one(int64(15_655_896), 1.0/3, 2.0, "007", int64(0)),
		{answers: []answer{nil}},
	} {
		if agree(ours, other) == nil {
			t.Errorf("%v passes for %v", other.answers, ours.answers)
		}
	}
}

func TestTheQuickestOfRepeatedResultsCounts(t *testing.T) {
	r := parseResults("BenchmarkPaperX/a-2  10  30 ns/op  8 bytes\nBenchmarkPaperX/a-2  10  20 ns/op  8 bytes\nBenchmarkPaperX/a-2  10  25 ns/op  8 bytes\n")
	if took, size := r.get("X/a", "ns/op"), r.get("X/a", "bytes"); took != 20 || size != 8 {
		t.Errorf("got %v ns and %v bytes", took, size)
	}
}

func TestFigures(t *testing.T) {
	var losses section
	losses.losses([]comparison{{race{name: "won", ridewire: 1, duckDB: 2}, 3}, {race{name: "lost", ridewire: 6, duckDB: 12}, 2}})
	for got, want := range map[string]string{
		duration(51234): "51.2 µs", duration(999_700): "1 ms", duration(1234 * time.Second): "1,234 s", size(69.5e6): "69.5 MB",
		times(math.Round(geometricMean([]float64{2, 50}))): "10×", duration(median([]time.Duration{9, 1, 5, 3})): "4 ns",
		losses.String(): "**Where a peer is faster:** lost (PostgreSQL, 3×).\n\n",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
