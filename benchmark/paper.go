package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The paper's figures, from a Xeon E5-2620 v4 at 2.1 GHz. It has no plain bitvectors, nor our form of AcumM.
var (
	psiSamplings = []string{"32", "128", "512"}
	bitvectors   = []string{"plain", "rrr32", "rrr64", "rrr128"}
	tripQueries  = []string{"xy", "xyS", "xyE", "xySE", "xyT", "xyST", "xyET", "xySET", "JkS1"}

	paperCSAMegabytes     = map[string]float64{"32": 27.13, "128": 21.91, "512": 20.58}
	paperWaveletMegabytes = map[string]float64{"rrr32": 42.35, "rrr64": 39.43, "rrr128": 37.98}
	paperTripMicroseconds = map[string][]float64{
		"psi=32/bits=rrr32":   {6.94, 6.89, 29.37, 29.21, 31.85, 31.61, 31.73, 31.36, 5.05},
		"psi=128/bits=rrr32":  {10.28, 10.23, 62.63, 61.84, 64.66, 63.83, 65.04, 63.96, 5.85},
		"psi=512/bits=rrr32":  {22.89, 22.95, 192.86, 192.11, 195.62, 193.41, 195.53, 194.12, 9.14},
		"psi=32/bits=rrr64":   {6.90, 6.86, 29.13, 28.88, 31.63, 31.12, 31.66, 31.17, 5.20},
		"psi=128/bits=rrr64":  {10.23, 10.22, 62.60, 61.83, 65.52, 65.05, 65.73, 64.99, 6.01},
		"psi=512/bits=rrr64":  {22.80, 22.82, 192.01, 190.46, 195.06, 193.14, 195.15, 193.11, 9.30},
		"psi=32/bits=rrr128":  {6.87, 6.90, 29.14, 28.92, 31.95, 31.54, 32.01, 31.42, 5.41},
		"psi=128/bits=rrr128": {10.21, 10.21, 62.38, 62.05, 65.47, 64.78, 65.09, 64.42, 6.31},
		"psi=512/bits=rrr128": {22.82, 22.74, 192.28, 190.47, 195.31, 194.23, 195.45, 193.40, 9.63},
	}

	matrixForms            = []string{"default", "plain", "differential"}
	matrixQueries          = []string{"JkS1", "J1Sall", "JkSk"}
	paperMatrixBits        = map[string]float64{"plain": 32, "differential": 16}
	paperMatrixNanoseconds = map[string][]float64{"plain": {131, 107, 76}, "differential": {211, 221, 182}}
)

// results are the output of go test -bench: values by benchmark, then by unit.
type results struct {
	values  map[string]map[string]float64
	missing []string
}

var resultLine = regexp.MustCompile(`(?m)^BenchmarkPaper(\S+?)(?:-\d+)?\s+\d+\s+(.*)$`)

func parseResults(output string) *results {
	r := &results{values: map[string]map[string]float64{}}
	for _, match := range resultLine.FindAllStringSubmatch(output, -1) {
		values := map[string]float64{}
		for pair := range slices.Chunk(strings.Fields(match[2]), 2) {
			values[pair[len(pair)-1]], _ = strconv.ParseFloat(pair[0], 64)
		}
		// Other work on the machine can only add time, so the quickest of a benchmark's runs counts.
		if earlier := r.values[match[1]]; earlier == nil || values["ns/op"] < earlier["ns/op"] {
			r.values[match[1]] = values
		}
	}
	return r
}

func (r *results) get(benchmark, unit string) float64 {
	value, found := r.values[benchmark][unit]
	if !found {
		r.missing = append(r.missing, benchmark+" "+unit)
	}
	return value
}

// measurePaper runs the index's own benchmarks, as its packages are closed to this one.
func measurePaper(b *bench, s *section) error {
	arguments := []string{"test", "-p=1", "-run=^$", "-bench=^BenchmarkPaper", "-timeout=30m", "-count=7", "-benchtime=" + (b.workload.budget / 15).String()}
	if b.workload.name == town.name {
		arguments = append(arguments, "-short")
	}
	output, err := b.goTool(append(arguments, "./index/internal/trips", "./index/internal/vehicles")...)
	if err != nil {
		return err
	}
	r := parseResults(output)
	s.tripSpace(r)
	s.tripTimes(r)
	s.matrices(r)
	if r.missing != nil {
		return fmt.Errorf("go test did not report %s", strings.Join(r.missing, ", "))
	}
	return nil
}

// beside writes our figure, and after it the paper's if it has one.
func beside(ours, paper float64) string {
	if paper == 0 {
		return figure(ours)
	}
	return figure(ours) + " (" + figure(paper) + ")"
}

func tripSetting(psi, bits string) string { return "psi=" + psi + "/bits=" + bits }

func (s *section) tripSpace(r *results) {
	s.paragraph("**Space of TTCTR**, in MB.")
	s.table("Ψ sampling, bitvectors", "CSA", "Wavelet matrix", "All of TTCTR")
	for _, bits := range bitvectors {
		for _, psi := range psiSamplings {
			megabytes := func(unit string) float64 { return r.get("TTCTR/"+tripSetting(psi, bits)+"/xy", unit) / 1e6 }
			csa, wavelet, total := paperCSAMegabytes[psi], paperWaveletMegabytes[bits], 0.0
			if wavelet > 0 {
				total = csa + wavelet
			}
			s.row(psi+", "+bits, beside(megabytes("csa-bytes"), csa), beside(megabytes("wm-bytes"), wavelet), beside(megabytes("total-bytes"), total))
		}
	}
}

func (s *section) tripTimes(r *results) {
	s.paragraph("**Time of TTCTR**, in µs a query.")
	s.table(slices.Concat([]string{"Ψ sampling, bitvectors"}, tripQueries, []string{"Slowest xy ÷ xy"})...)
	for _, bits := range bitvectors {
		for _, psi := range psiSamplings {
			setting, cells := tripSetting(psi, bits), []string{psi + ", " + bits}
			ours, paper := make([]float64, len(tripQueries)), make([]float64, len(tripQueries))
			copy(paper, paperTripMicroseconds[setting])
			for i, query := range tripQueries {
				ours[i] = r.get("TTCTR/"+setting+"/"+query, "ns/op") / float64(time.Microsecond)
				cells = append(cells, beside(ours[i], paper[i]))
			}
			s.row(append(cells, beside(spread(ours), spread(paper)))...)
		}
	}
}

// spread is how many times longer than plain X to Y its slowest variant takes.
func spread(times []float64) float64 {
	if times[0] == 0 {
		return 0
	}
	return slices.Max(times[:slices.Index(tripQueries, "JkS1")]) / times[0]
}

func (s *section) matrices(r *results) {
	s.paragraph("**Space and time of AcumM**, with times in ns a query.")
	s.table(append([]string{"Form", "Both matrices", "Bits a cell"}, matrixQueries...)...)
	for _, form := range matrixForms {
		prefix, paper := "AcumM/form="+form+"/", make([]float64, len(matrixQueries))
		copy(paper, paperMatrixNanoseconds[form])
		cells := []string{form, size(r.get(prefix+"JkS1", "bytes")), beside(r.get(prefix+"JkS1", "bits/cell"), paperMatrixBits[form])}
		for i, query := range matrixQueries {
			cells = append(cells, beside(r.get(prefix+query, "ns/op"), paper[i]))
		}
		s.row(cells...)
	}
}
