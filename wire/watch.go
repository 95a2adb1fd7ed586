package wire

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/socket"
)

const (
	hangUpInterval = 100 * time.Millisecond
	httpTimeout    = 10 * time.Second
	secondsInDay   = 24 * 60 * 60
)

var errClientGone = sqlerr.New(sqlerr.ConnectionFailure, "connection to client lost")

func every(ctx context.Context, interval time.Duration, do func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			do()
		}
	}
}

// watchClients stops work for clients that have gone. It looks only at statements that were already running
// the last time round, so quick ones cost no system call.
func (s *server) watchClients(ctx context.Context) {
	every(ctx, hangUpInterval, func() {
		for _, c := range s.connections() {
			active := c.session.Load()
			if active == nil {
				continue
			}
			running := active.Running()
			if running != 0 && running == c.seenRunning && socket.HungUp(c.Conn) {
				c.terminate(errClientGone)
			}
			c.seenRunning = running
		}
	})
}

// watchStore picks up finished builds. While the store cannot be read, the data already open is still served.
func (s *server) watchStore(ctx context.Context) {
	fault := ""
	every(ctx, s.RefreshInterval, func() {
		changed, err := s.store.Refresh()
		if err != nil {
			if err.Error() != fault {
				s.Logger.Error("cannot reload the store; serving the data already open", "error", err)
			}
			fault = err.Error()
			s.metrics.ReloadFailing.Set(1)
			return
		}
		fault = ""
		s.metrics.ReloadFailing.Set(0)
		if changed {
			s.Logger.Info("store reloaded", "service_dates", s.measureStore())
			s.metrics.Reloads.Inc()
		}
	})
}

// watchUsers notices what Current cannot: that the file's path has come to lead to another, as through a link.
func (s *server) watchUsers(ctx context.Context) {
	every(ctx, s.RefreshInterval, func() { _, _ = s.users.Load() }) // a fault is logged at the next login
}

func (s *server) measureStore() (serviceDates int) {
	snapshot := s.store.Snapshot()
	defer snapshot.Release()
	dates, last := snapshot.Dates(), 0.0
	if len(dates) > 0 {
		last = float64(dates[len(dates)-1]) * secondsInDay
	}
	s.metrics.ServiceDates.Set(float64(len(dates)))
	s.metrics.LastServiceDay.Set(last)
	return len(dates)
}

func (s *server) serveMonitor(ctx context.Context) {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", s.metrics.Handler())
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if s.stopping.Load() {
			http.Error(w, "stopping", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	monitor := &http.Server{
		Handler:     routes,
		ReadTimeout: httpTimeout, WriteTimeout: httpTimeout,
		ErrorLog: slog.NewLogLogger(s.Logger.Handler(), slog.LevelWarn),
	}
	context.AfterFunc(ctx, func() { closeQuietly(monitor) })
	s.Logger.Info("serving /metrics and /healthz", "address", s.Monitor.Addr().String())
	if err := monitor.Serve(s.Monitor); !errors.Is(err, http.ErrServerClosed) {
		s.Logger.Error("metrics and health check stopped", "error", err)
	}
}
