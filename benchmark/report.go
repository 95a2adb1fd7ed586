package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// Where the figures go, inside docs/.
const (
	pageFile  = "performance.md"
	chartFile = "images/performance.svg"
)

// section is the Markdown that one part writes.
type section struct {
	lines []string
	chart string
}

func (s *section) String() string { return strings.TrimSpace(strings.Join(s.lines, "\n")) + "\n\n" }

func (s *section) paragraph(format string, args ...any) {
	s.lines = append(s.lines, "", fmt.Sprintf(format, args...))
}

// table starts a table whose columns after the first hold figures.
func (s *section) table(headings ...string) {
	s.lines = append(s.lines, "")
	s.row(headings...)
	s.lines = append(s.lines, "|---|"+strings.Repeat("--:|", len(headings)-1))
}

func (s *section) row(cells ...string) {
	s.lines = append(s.lines, "| "+strings.Join(cells, " | ")+" |")
}

// publish replaces what stands between the part's markers on the page.
func (s *section) publish(docs, name string) error {
	file := filepath.Join(docs, pageFile)
	page, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	opening, closing := "<!-- benchmark:"+name+" -->\n", "<!-- /benchmark:"+name+" -->"
	before, rest, _ := strings.Cut(string(page), opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		return fmt.Errorf("%s lacks the markers %s and %s", file, strings.TrimSpace(opening), closing)
	}
	if s.chart != "" {
		chart := filepath.Join(docs, chartFile)
		if err := errors.Join(os.MkdirAll(filepath.Dir(chart), 0o755), os.WriteFile(chart, []byte(s.chart), 0o644)); err != nil {
			return err
		}
	}
	return os.WriteFile(file, []byte(before+opening+"\n"+s.String()+closing+after), 0o644)
}

// describeRun names the date and the machine, as far as the system tells.
func describeRun() string {
	machine := fmt.Sprint(runtime.NumCPU(), " cores")
	cpu, _ := os.ReadFile("/proc/cpuinfo")
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(cpu); model != nil {
		machine += " of " + string(model[1])
	}
	memory, _ := os.ReadFile("/proc/meminfo")
	var kilobytes float64
	if _, err := fmt.Sscanf(string(memory), "MemTotal: %f", &kilobytes); err == nil {
		machine += fmt.Sprintf(", %.0f GiB", kilobytes/(1<<20))
	}
	return fmt.Sprintf("Measured %s on %s, %s/%s, %s.", time.Now().Format(time.DateOnly), machine, runtime.GOOS, runtime.GOARCH, runtime.Version())
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

// figure writes a number to three significant digits, or whole if it has more.
func figure(x float64) string {
	if x >= 100 {
		return grouped(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// scaled writes x in the largest of some units, each a thousand times the one before, that leaves it above 1.
func scaled(x float64, units ...string) string {
	for x >= 999.5 && len(units) > 1 {
		x, units = x/1000, units[1:]
	}
	return figure(x) + " " + units[0]
}

func times(r float64) string          { return figure(r) + "×" }
func size(bytes float64) string       { return scaled(bytes, "B", "kB", "MB", "GB") }
func duration(d time.Duration) string { return scaled(float64(d), "ns", "µs", "ms", "s") }
