package duck

import (
	"slices"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// distinct keeps the first of each set of rows that are equal by key. input shows the node's columns.
func (p *printer) distinct(input block, distinct *plan.Distinct) block {
	number := p.alias()
	numbering := "row_number() OVER (" + p.partitionBy(distinct.On) + p.orderBy(distinct.Order) + ") AS " + number
	numbered := p.nested(p.selectFrom(append(p.columnNames(distinct.Columns()), numbering), input))
	numbered.where = []string{number + " = 1"}
	return numbered
}

func (p *printer) setOperation(operation *plan.SetOperation) block {
	left, right := p.query(operation.Left), p.query(operation.Right)
	combined := func(operator string) block {
		return block{from: "((" + left + ") " + operator + " (" + right + ")) " + p.alias() + p.columnList(operation.Output)}
	}
	keys := make([]*plan.Expr, len(operation.Output))
	for i, column := range operation.Output {
		keys[i] = plan.NewRef(column)
	}
	operator := [...]string{plan.Union: "UNION", plan.Intersect: "INTERSECT", plan.Except: "EXCEPT"}[operation.Kind]
	switch keyed := slices.ContainsFunc(keys, func(e *plan.Expr) bool { return hasKey(e.Type) }); {
	case operation.All && (!keyed || operation.Kind == plan.Union):
		return combined(operator + " ALL")
	case !keyed:
		return combined(operator)
	case operation.Kind == plan.Union:
		return p.distinct(combined("UNION ALL"), &plan.Distinct{Input: operation, On: keys})
	}
	// Equal values may have different blobs, so the copies of each row on both sides are counted by key.
	side, number, onRight := newColumn(sqltype.Int8), p.alias(), p.alias()
	tagged := block{from: "(SELECT *, 0 FROM (" + left + ") UNION ALL SELECT *, 1 FROM (" + right + ")) " +
		p.alias() + p.columnList(append(slices.Clone(operation.Output), side))}
	partition := p.partitionBy(keys)
	counted := p.nested(p.selectFrom(append(p.columnNames(operation.Output), p.name(side),
		"row_number() OVER ("+partition+", "+p.name(side)+") AS "+number,
		"sum("+p.name(side)+") OVER ("+partition+") AS "+onRight), tagged))
	counted.where = []string{p.name(side) + " = 0", number + " > " + onRight}
	if operation.Kind == plan.Intersect {
		counted.where[1] = number + " <= " + onRight
	}
	if !operation.All {
		counted.where = append(counted.where, number+" = 1")
	}
	return counted
}

// maxExpansion bounds the rows that set-returning functions make of one row of a join, since they travel as a list.
const maxExpansion = 1_000_000

func (p *printer) expand(expand *plan.Expand) block {
	list := p.expr(p.expansionList(plan.Exprs(expand)))
	inputs, added := expand.Input.Columns(), newColumn(packedType)
	unnested := p.nested(p.selectFrom(append(p.columnNames(inputs), "unnest("+list+") AS "+p.name(added)), p.block(expand.Input)))
	definitions := plan.PassThrough(inputs)
	for i, column := range expand.Columns()[len(inputs):] {
		field := &plan.Expr{Op: plan.Field, Index: i, Type: column.Type, Args: []*plan.Expr{plan.NewRef(added)}}
		definitions = append(definitions, plan.Definition{Column: column, Expr: field})
	}
	return p.nested(p.selectFrom(p.definitions(definitions), unnested))
}

// expansionList returns the list of the rows that some set-returning calls make, as a function of their arguments.
func (p *printer) expansionList(calls []*plan.Expr) *plan.Expr {
	var args []*plan.Expr
	var inputs []*plan.Column
	for i, call := range calls {
		calls[i] = call.MapArgs(func(arg *plan.Expr) *plan.Expr {
			args, inputs = append(args, arg), append(inputs, newColumn(arg.Type))
			return plan.NewRef(inputs[len(inputs)-1])
		})
	}
	list := inGo(listType, func(row []sqltype.Value) (sqltype.Value, error) {
		rows := []sqltype.Value{}
		err := p.executor.CompileExpansion(calls, inputs)(row, func(added []sqltype.Value) error {
			rows = append(rows, slices.Clone(added))
			if len(rows) > maxExpansion {
				return sqlerr.New(sqlerr.ProgramLimitExceeded, "a set-returning function made over %d rows of one row", maxExpansion)
			}
			return nil
		})
		return rows, err
	}, args...)
	list.Func.CalledOnNull, list.Func.Volatile = true, slices.ContainsFunc(calls, plan.IsVolatile)
	return list
}
