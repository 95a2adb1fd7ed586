// Package metrics counts what a server does, for Prometheus.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Metrics are one server's measures.
type Metrics struct {
	registry *prometheus.Registry

	Sessions       prometheus.Gauge
	Statements     prometheus.Histogram
	Rows           prometheus.Counter
	Errors         *prometheus.CounterVec // by SQLSTATE
	RefusedLogins  *prometheus.CounterVec // by SQLSTATE
	Reloads        prometheus.Counter
	ReloadFailing  prometheus.Gauge
	ServiceDates   prometheus.Gauge
	LastServiceDay prometheus.Gauge
}

// New returns measures that all stand at zero.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(prometheus.WrapRegistererWithPrefix("ridewire_", registry))
	gauge := func(name, help string) prometheus.Gauge {
		return factory.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &Metrics{
		registry: registry,
		Sessions: gauge("sessions", "Clients that are logged in."),
		Statements: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "statement_duration_seconds", Help: "Time to run a statement and send its rows.",
			Buckets: prometheus.ExponentialBuckets(25e-6, 4, 11),
		}),
		Rows:           counter("rows_total", "Rows that statements returned.").WithLabelValues(),
		Errors:         counter("errors_total", "Errors sent to logged-in clients.", "sqlstate"),
		RefusedLogins:  counter("refused_logins_total", "Logins that were refused.", "sqlstate"),
		Reloads:        counter("store_reloads_total", "Changes to the store that were picked up.").WithLabelValues(),
		ReloadFailing:  gauge("store_reload_failing", "1 while the store on disk cannot be read and older data is served."),
		ServiceDates:   gauge("store_service_dates", "Service dates in the store."),
		LastServiceDay: gauge("store_last_service_date_seconds", "The latest service date, as a Unix time."),
	}
}

// Handler serves the measures in Prometheus's format.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
