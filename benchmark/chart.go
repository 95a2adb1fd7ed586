package main

import (
	"fmt"
	"html"
	"math"
	"strings"
	"time"
)

// The chart's layout, in pixels.
const (
	chartWidth, chartLeft, chartRight = 860, 230, 820
	chartTop, rowHeight               = 56, 28
)

// The colours stay apart for colour-blind readers, and the shapes differ too.
var chartSeries = []struct {
	name, marker string
	time         func(comparison) time.Duration
}{
	{"Ridewire", `<circle r="6.5" fill="#0072b2"/>`, func(c comparison) time.Duration { return c.ridewire }},
	{"DuckDB", `<rect x="-5" y="-5" width="10" height="10" fill="#e69f00"/>`, func(c comparison) time.Duration { return c.duckDB }},
	{"PostgreSQL", `<path d="M0-6.5 6 5H-6z" fill="#666"/>`, func(c comparison) time.Duration { return c.postgres }},
}

// drawChart returns an SVG with a row for each query, and its three times on a logarithmic axis.
func drawChart(rows []comparison) string {
	low, high := math.Inf(1), math.Inf(-1) // powers of ten
	for _, c := range rows {
		low = min(low, math.Floor(math.Log10(float64(min(c.ridewire, c.duckDB, c.postgres)))))
		high = max(high, math.Floor(math.Log10(float64(max(c.ridewire, c.duckDB, c.postgres))))+1)
	}
	x := func(d time.Duration) float64 {
		return chartLeft + (chartRight-chartLeft)*(math.Log10(float64(d))-low)/(high-low)
	}
	var svg strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	bottom := chartTop + rowHeight*len(rows)
	line(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="12" fill="#222">`, chartWidth, bottom+52)
	line(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	for power := low; power <= high; power++ {
		tick := time.Duration(math.Pow(10, power))
		line(`<path d="M%.1f %dV%d" stroke="#ddd"/>`, x(tick), chartTop-8, bottom)
		line(`<text x="%.1f" y="%d" text-anchor="middle">%s</text>`, x(tick), bottom+18, duration(tick))
	}
	line(`<text x="%d" y="%d" text-anchor="middle" fill="#666">median time of a query; each line is ten times the one before</text>`,
		(chartLeft+chartRight)/2, bottom+40)
	for i, series := range chartSeries {
		line(`<g transform="translate(%d 24)">%s<text x="14" y="5">%s</text></g>`, chartLeft+8+130*i, series.marker, series.name)
	}
	for i, c := range rows {
		y := chartTop + rowHeight*i + rowHeight/2 - 4
		line(`<text x="%d" y="%d" text-anchor="end">%s</text>`, chartLeft-14, y+4, html.EscapeString(c.name))
		line(`<path d="M%.1f %dH%.1f" stroke="#bbb"/>`, x(min(c.ridewire, c.duckDB, c.postgres)), y, x(max(c.ridewire, c.duckDB, c.postgres)))
		for _, series := range chartSeries {
			line(`<g transform="translate(%.1f %d)">%s</g>`, x(series.time(c)), y, series.marker)
		}
	}
	line("</svg>")
	return svg.String()
}
