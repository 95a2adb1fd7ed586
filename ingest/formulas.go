package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner"
)

// formulas binds the expressions of Compute and Where, which see the zone as their session's.
func (o *Options) formulas(ctx context.Context, zone *time.Location) (formulas []*tabular.Formula, err error) {
	now := time.Now()
	env := &sqltype.Env{TimeZone: zone, ExtraFloatDigits: 1, TransactionStart: now, StatementStart: now}
	for _, field := range slices.Sorted(maps.Keys(o.Compute)) {
		formulas = append(formulas, &tabular.Formula{Column: field, Flag: "--compute " + field})
		if err := bind(ctx, formulas[len(formulas)-1], o.Compute[field], env); err != nil {
			return nil, err
		}
	}
	for _, condition := range o.Where {
		formulas = append(formulas, &tabular.Formula{Flag: fmt.Sprintf("--where %q", condition)})
		if err := bind(ctx, formulas[len(formulas)-1], condition, env); err != nil {
			return nil, err
		}
	}
	return formulas, nil
}

func bind(ctx context.Context, formula *tabular.Formula, text string, env *sqltype.Env) error {
	expression, err := planner.PrepareExpression(text, env)
	if err != nil {
		return fmt.Errorf("%s: %w (columns are text, named in lower case with underscores; cast them as in n::int, "+
			`and quote a name that SQL reserves, as in "on")`, formula.Flag, err)
	}
	isCondition := formula.Column == ""
	if isCondition && expression.Type != sqltype.Bool {
		return fmt.Errorf("%s: the condition must be true or false, as with = or IN", formula.Flag)
	}
	formula.Uses = expression.Columns
	formula.IsNumber = slices.Contains([]*sqltype.Type{sqltype.Numeric, sqltype.Float4, sqltype.Float8}, expression.Type)
	formula.NewEvaluator = func() tabular.Evaluator {
		evaluate, row := expression.Compile(ctx), make([]sqltype.Value, len(expression.Columns))
		return func(dst []byte, values [][]byte) ([]byte, error) {
			for i, value := range values {
				row[i] = nil
				if len(value) > 0 {
					row[i] = string(value)
				}
			}
			result, err := evaluate(row)
			if err != nil || result == nil {
				return dst, err
			}
			if truth, isBool := result.(bool); isBool && !isCondition {
				return fmt.Append(dst, truth), nil
			}
			return sqltype.AppendText(dst, expression.Type, result, env), nil
		}
	}
	return nil
}
