package session

import (
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
)

// noPlace is the location of a node that is not in the statement's text.
const noPlace = -1

var (
	null = &pg.Node{Node: &pg.Node_AConst{AConst: &pg.A_Const{Isnull: true, Location: noPlace}}}
	star = pg.MakeColumnRefNode([]*pg.Node{pg.MakeAStarNode()}, noPlace)
)

func tableNode(name *pg.RangeVar) *pg.Node { return &pg.Node{Node: &pg.Node_RangeVar{RangeVar: name}} }

// prepareNamed carries out PREPARE.
func (s *Session) prepareNamed(st *statement, stmt *pg.PrepareStmt) error {
	types, err := s.resolveTypes(st, stmt.Argtypes)
	if err != nil {
		return err
	}
	prepared, err := s.prepare(&sqltext.Statement{Node: stmt.Query, Source: st.Source}, types)
	if err != nil {
		return err
	}
	return s.keepStatement(stmt.Name, prepared)
}

// resolveTypes has the planner look type names up, by asking for a NULL of each.
func (s *Session) resolveTypes(st *statement, names []*pg.Node) ([]*sqltype.Type, error) {
	nulls := make([]*pg.Node, len(names))
	for i, name := range names {
		nulls[i] = cast(null, name.GetTypeName())
	}
	query, err := s.plan(st, selectOf(nulls), nil)
	if err != nil {
		return nil, err
	}
	oids := make([]uint32, len(names))
	for i, column := range query.Columns {
		oids[i] = column.Type.OID
	}
	return parameterTypes(oids)
}

func (s *Session) executePrepared(p *portal, stmt *pg.ExecuteStmt) error {
	target, args, err := s.resolveExecute(p, stmt)
	if err != nil {
		return err
	}
	if insert := target.Node.GetInsertStmt(); insert != nil {
		p.tag, err = s.insert(&portal{statement: target, args: args}, insert)
		return err
	}
	s.open(p, target.query, args, "SELECT")
	return p.checkColumns(target.columns)
}

// explain also handles EXPLAIN EXECUTE, as an EXPLAIN of the prepared query.
func (s *Session) explain(p *portal, stmt *pg.ExplainStmt) error {
	if p.query != nil {
		s.open(p, p.query, p.args, "EXPLAIN")
		return nil
	}
	target, args, err := s.resolveExecute(p, stmt.Query.GetExecuteStmt())
	if err != nil {
		return err
	}
	node := &pg.Node{Node: &pg.Node_ExplainStmt{ExplainStmt: &pg.ExplainStmt{Query: target.Node, Options: stmt.Options}}}
	query, err := s.plan(target, node, target.params)
	if err != nil {
		return err
	}
	s.open(p, query, args, "EXPLAIN")
	return p.checkColumns(resultColumns(query))
}

// resolveExecute finds the statement that EXECUTE names, and computes its arguments.
func (s *Session) resolveExecute(p *portal, stmt *pg.ExecuteStmt) (target *statement, args []sqltype.Value, err error) {
	target, err = s.findStatement(stmt.Name)
	if err == nil {
		err = s.revalidate(target)
	}
	switch {
	case err != nil:
		return nil, nil, err
	case !target.isQuery() && target.Node.GetInsertStmt() == nil:
		return nil, nil, sqlerr.New(sqlerr.FeatureNotSupported, `prepared statement "%s" is not a query`, stmt.Name)
	case len(target.params) == 0:
		return target, nil, nil
	case len(stmt.Params) != len(target.params):
		wrong := sqlerr.New(sqlerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, stmt.Name)
		wrong.Detail = fmt.Sprintf("Expected %d parameters but got %d.", len(target.params), len(stmt.Params))
		return nil, nil, wrong
	}
	if err := s.checkAssignable(p, stmt.Params, target.params); err != nil {
		return nil, nil, err
	}
	args, err = s.evaluate(p, stmt.Params, target.params)
	return target, args, err
}

// checkAssignable refuses arguments that only an explicit cast could convert.
func (s *Session) checkAssignable(p *portal, exprs []*pg.Node, types []*sqltype.Type) error {
	query, err := s.plan(p.statement, selectOf(exprs), p.params)
	if err != nil {
		return err
	}
	if len(query.Params) > len(p.params) || len(query.Columns) != len(types) {
		return sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(query.Params))
	}
	for i, column := range query.Columns {
		literal := exprs[i].GetAConst()
		if column.Type == types[i] || literal.GetIsnull() || literal.GetSval() != nil {
			continue
		}
		if _, allowed, found := sqlfunc.FindCast(column.Type, types[i]); !found || allowed == sqlfunc.Explicit {
			return sqlerr.New(sqlerr.DatatypeMismatch, "parameter $%d of type %s cannot be coerced to the expected type %s",
				i+1, column.Type, types[i]).WithHint("You will need to rewrite or cast the expression.")
		}
	}
	return nil
}

func (s *Session) evaluate(p *portal, exprs []*pg.Node, types []*sqltype.Type) (values []sqltype.Value, err error) {
	casts := make([]*pg.Node, len(exprs))
	for i, expr := range exprs {
		names := []*pg.Node{pg.MakeStrNode("pg_catalog"), pg.MakeStrNode(types[i].Name)}
		casts[i] = cast(expr, &pg.TypeName{Names: names, Typemod: -1, Location: noPlace})
	}
	query, err := s.plan(p.statement, selectOf(casts), p.params)
	if err != nil {
		return nil, err
	}
	ctx, cancel := s.interruptible()
	defer cancel()
	count := 0
	err = s.eachRow(ctx, query, p.args, func(row []sqltype.Value) error {
		values, count = append(values[:0], row...), count+1
		return nil
	})
	if err == nil && count != 1 {
		err = sqlerr.New(sqlerr.FeatureNotSupported, "set-returning functions are not allowed in EXECUTE parameters")
	}
	return values, err
}

func (s *Session) deallocate(name string) (tag string, err error) {
	if name == "" {
		s.dropNamedStatements()
		return "DEALLOCATE ALL", nil
	}
	if _, err := s.findStatement(name); err != nil {
		return "", err
	}
	s.dropStatement(name)
	return "DEALLOCATE", nil
}

func (s *Session) dropNamedStatements() {
	for name := range s.statements {
		if name != "" {
			s.dropStatement(name)
		}
	}
}

func cast(expr *pg.Node, to *pg.TypeName) *pg.Node {
	return &pg.Node{Node: &pg.Node_TypeCast{TypeCast: &pg.TypeCast{Arg: expr, TypeName: to, Location: noPlace}}}
}

func selectOf(exprs []*pg.Node, from ...*pg.Node) *pg.Node {
	stmt := &pg.SelectStmt{FromClause: from, Op: pg.SetOperation_SETOP_NONE, LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT}
	for _, expr := range exprs {
		stmt.TargetList = append(stmt.TargetList, pg.MakeResTargetNodeWithVal(expr, noPlace))
	}
	return &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: stmt}}
}
