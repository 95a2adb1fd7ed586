package direct

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// canTotal reports whether an aggregate only adds up or compares values, in groups that are sure to fit in memory.
func canTotal(aggregate *plan.Aggregate) bool {
	needsMore := func(call plan.AggregateCall) bool {
		name := call.Func.Name
		return call.Distinct || name != "sum" && name != "min" && name != "max" || call.Args[0].Type != call.Column.Type
	}
	return aggregate.FewGroups && aggregate.Sets == nil && len(aggregate.Groupings) == 0 && !slices.ContainsFunc(aggregate.Calls, needsMore)
}

// A total folds the values of one call's argument into each group's result so far.
type total struct {
	argument eval.Func
	combine  eval.Func // of the result so far and a value, neither of them NULL
}

func (x Executor) newTotal(call plan.AggregateCall, columns []*plan.Column) total {
	argument := call.Args[0]
	if call.Filter != nil {
		argument = plan.NewCase(call.Filter, argument, nil)
	}
	pair := []*plan.Column{{Type: argument.Type}, {Type: argument.Type}}
	soFar, next := plan.NewRef(pair[0]), plan.NewRef(pair[1])
	var combined *plan.Expr
	switch call.Func.Name {
	case "min":
		combined = plan.NewCase(plan.NewCompare(plan.Less, next, soFar), next, soFar)
	case "max":
		combined = plan.NewCase(plan.NewCompare(plan.Greater, next, soFar), next, soFar)
	default:
		combined = plan.NewOperator("+", soFar, next)
	}
	return total{x.Compile(argument, columns), x.Compile(combined, pair)}
}

func (x Executor) aggregate(aggregate *plan.Aggregate, emit Emit) error {
	columns := aggregate.Input.Columns()
	keys, totals := x.CompileAll(plan.DefinedAs(aggregate.Keys), columns), make([]total, len(aggregate.Calls))
	for i, call := range aggregate.Calls {
		totals[i] = x.newTotal(call, columns)
	}
	groups := groupTable{numbers: map[string]int{}, width: len(keys) + len(totals)}
	keyValues, pair := make([]sqltype.Value, len(keys)), make([]sqltype.Value, 2)
	if len(keys) == 0 {
		groups.find(nil)
	}
	err := x.Run(aggregate.Input, func(row []sqltype.Value) (err error) {
		if err := eval.Fill(keyValues, keys, row); err != nil {
			return err
		}
		results := groups.find(keyValues)[len(keys):]
		for i := 0; i < len(totals) && err == nil; i++ {
			pair[0] = results[i]
			switch pair[1], err = totals[i].argument(row); {
			case err != nil || pair[1] == nil:
			case pair[0] == nil:
				results[i] = pair[1]
			default:
				results[i], err = totals[i].combine(pair)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	return x.each(groups.rows, emit)
}

// A groupTable holds a row for each group: its keys, then its results.
type groupTable struct {
	numbers map[string]int
	rows    [][]sqltype.Value
	width   int
	encoded []byte
}

func (t *groupTable) find(keys []sqltype.Value) []sqltype.Value {
	t.encoded = blob.AppendRowKey(t.encoded[:0], keys)
	number, known := t.numbers[string(t.encoded)]
	if !known {
		number, t.rows = len(t.rows), append(t.rows, make([]sqltype.Value, t.width))
		t.numbers[string(t.encoded)] = number
		copy(t.rows[number], keys)
	}
	return t.rows[number]
}
