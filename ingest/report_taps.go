package ingest

import (
	"fmt"
	"io"
	"strings"

	"ridewire/ingest/internal/infer"
	"ridewire/ingest/internal/ridership"
)

func percent(part, whole int64) string {
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(whole))
}

func printInference(out io.Writer, s *ridership.Inference) {
	if s.Legs == 0 {
		return
	}
	fmt.Fprintf(out, "Inferred %s of %s; %s of the legs are transfers\n", plural(s.Legs-s.Transfers, "trip"), plural(s.Legs, "leg"), percent(s.Transfers, s.Legs))
	var parts []string
	for method, legs := range s.ByMethod {
		parts = append(parts, fmt.Sprint(infer.Method(method), " ", percent(legs, s.Legs)))
	}
	fmt.Fprintf(out, "Legs by %s: %s\n", ridership.MethodAttribute, strings.Join(parts, ", "))
	parts = nil
	for _, route := range s.LeastSure {
		parts = append(parts, fmt.Sprintf("%s (%s of %d)", route.ID, percent(route.Guesses, route.Legs), route.Legs))
	}
	if parts != nil {
		fmt.Fprintln(out, "Least sure routes, by their legs from history or drawn:", strings.Join(parts, ", "))
	}
}

func printScore(out io.Writer, score *ridership.Score) {
	if score == nil {
		return
	}
	fmt.Fprintf(out, "Score, with the exits hidden:\n  %-10s%10s%14s", "method", "taps", "same stop")
	for _, meters := range ridership.ScoreMeters[1:] {
		fmt.Fprintf(out, "%15s", fmt.Sprintf("within %g m", meters))
	}
	printRow := func(name string, row ridership.Answers) {
		fmt.Fprintf(out, "\n  %-10s%10d%14s", name, row.Taps, percent(row.Within[0], row.Taps))
		for _, taps := range row.Within[1:] {
			fmt.Fprintf(out, "%15s", percent(taps, row.Taps))
		}
	}
	for method, row := range score.ByMethod {
		if row.Taps > 0 {
			printRow(infer.Method(method).String(), row)
		}
	}
	printRow("all", score.All)
	fmt.Fprintln(out)
}
