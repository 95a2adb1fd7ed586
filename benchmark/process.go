package main

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"ridewire/internal/testing/pgtest"
)

func (b *bench) goTool(arguments ...string) (string, error) {
	command := exec.CommandContext(b.ctx, "go", arguments...)
	command.Dir = b.root
	output, err := command.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", strings.Join(arguments, " "), err, output)
	}
	return string(output), nil
}

// process is a run of the ridewire program.
type process struct {
	*exec.Cmd
	output bytes.Buffer
	exited chan struct{}
	err    error // once exited
}

func (b *bench) start(arguments ...string) (*process, error) {
	p := &process{Cmd: exec.CommandContext(b.ctx, b.program, arguments...), exited: make(chan struct{})}
	p.Stdout, p.Stderr = &p.output, &p.output
	if err := p.Start(); err != nil {
		return nil, err
	}
	go func() {
		defer close(p.exited)
		if err := p.Wait(); err != nil {
			p.err = fmt.Errorf("ridewire %s: %w\n%s", arguments[0], err, &p.output)
		}
	}()
	return p, nil
}

// runsFor waits, and reports whether the process is still running.
func (p *process) runsFor(d time.Duration) bool {
	select {
	case <-p.exited:
		return false
	case <-time.After(d):
		return true
	}
}

func (p *process) stop() error {
	_ = p.Process.Signal(syscall.SIGTERM) // if it has already ended, p.err says why
	<-p.exited
	return p.err
}

// peakMemory is the most bytes that have been resident, or 0 outside Linux. The figure that wait reports
// would not do: it starts from the peak of the parent.
func (p *process) peakMemory() (kilobytes int64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	if _, err := fmt.Sscan(peak, &kilobytes); err != nil {
		return 0
	}
	return kilobytes << 10
}

type buildCost struct {
	elapsed, cpu time.Duration
	memory       int64
}

// build makes a new store, unless this run has already made it.
func (b *bench) build(d *dataset) error {
	if d.built != nil {
		return nil
	}
	if err := errors.Join(b.simulate(d), os.RemoveAll(d.store())); err != nil {
		return err
	}
	var err error
	d.built, err = b.timeBuild(d.store(), append([]string{"--gtfs", d.feed(), "--legs", d.legs(), "--max-rejected", "0"}, d.flags...)...)
	return err
}

func (b *bench) timeBuild(store string, flags ...string) (*buildCost, error) {
	log.Printf("building %s", store)
	var cost buildCost
	began := time.Now()
	p, err := b.start(append([]string{"build", store}, flags...)...)
	if err != nil {
		return nil, err
	}
	for p.runsFor(20 * time.Millisecond) {
		cost.memory = max(cost.memory, p.peakMemory())
	}
	if p.err != nil {
		return nil, p.err
	}
	cost.elapsed, cost.cpu = time.Since(began), p.ProcessState.UserTime()+p.ProcessState.SystemTime()
	return &cost, nil
}

// serve starts a server on the dataset's store and waits until it takes connections. It builds the store
// if there is none.
func (b *bench) serve(d *dataset) (engine, error) {
	if _, err := os.Stat(d.store()); err != nil {
		if err := b.build(d); err != nil {
			return engine{}, err
		}
	}
	port, err := pgtest.FreePort()
	if err != nil {
		return engine{}, err
	}
	address := fmt.Sprint("127.0.0.1:", port)
	p, err := b.start("serve", d.store(), "--listen", address)
	if err != nil {
		return engine{}, err
	}
	b.stops = append(b.stops, p.stop)
	url := "postgres://benchmark@" + address + "/ridewire?sslmode=disable"
	db, err := sql.Open("postgres", url)
	if err != nil {
		return engine{}, err
	}
	e := b.overTheWire("Ridewire", db, url)
	b.stops = append(b.stops, e.db.Close)
	for deadline := time.Now().Add(time.Minute); ; {
		if err := e.db.PingContext(b.ctx); err == nil || time.Now().After(deadline) || !p.runsFor(2*time.Millisecond) {
			return e, err
		}
	}
}
