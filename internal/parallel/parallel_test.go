package parallel

import (
	"slices"
	"testing"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	for workers := range 4 {
		runs := make([]int, 1000)
		Run(workers, len(runs), func(_, task int) bool {
			runs[task]++
			return true
		})
		if slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Errorf("%d workers ran tasks from %d to %d times", workers, slices.Min(runs), slices.Max(runs))
		}
	}
}

func TestAPanicOfAnotherWorkerReachesTheCaller(t *testing.T) {
	defer func() {
		if problem := recover(); problem != "broken" {
			t.Errorf("recovered %v", problem)
		}
	}()
	Run(2, 1<<62, func(worker, _ int) bool {
		if worker == 1 {
			panic("broken")
		}
		return true
	})
}

func TestOneWorkerStopsTheOthers(t *testing.T) {
	var runs [2]int
	Run(2, 1<<62, func(worker, _ int) bool {
		runs[worker]++
		return worker == 0
	})
	if runs[1] != 1 {
		t.Errorf("the worker that stopped ran %d tasks", runs[1])
	}
}
