package session

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner"
	"ridewire/wire/internal/temporary"
)

// checkTemporary refuses to create anything but a temporary table or view.
func checkTemporary(name *pg.RangeVar, node *pg.Node) error {
	switch {
	case name.Schemaname == "pg_temp" || name.Schemaname == catalog.Temporary:
		return nil
	case name.Relpersistence != "t":
		return refusal(node)
	case name.Schemaname != "":
		return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot create temporary relation in non-temporary schema")
	}
	return nil
}

// asCreateTable turns SELECT INTO into the CREATE TABLE AS that it means, and returns any other statement as it is.
func asCreateTable(node *pg.Node) *pg.Node {
	leftmost := func(node *pg.Node) *pg.SelectStmt {
		query := node.GetSelectStmt()
		for query.GetLarg() != nil {
			query = query.Larg
		}
		return query
	}
	into := leftmost(node).GetIntoClause()
	if into == nil {
		return node
	}
	query := proto.Clone(node).(*pg.Node)
	leftmost(query).IntoClause = nil
	stmt := &pg.CreateTableAsStmt{Query: query, Into: into, Objtype: pg.ObjectType_OBJECT_TABLE}
	return &pg.Node{Node: &pg.Node_CreateTableAsStmt{CreateTableAsStmt: stmt}}
}

// isFree reports whether a new table or view can have a name. With IF NOT EXISTS, a taken one is only noted.
func (s *Session) isFree(name string, ifNotExists bool) (bool, error) {
	switch {
	case s.temporary.Find(name) == nil:
		return true, nil
	case ifNotExists:
		s.notice(sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists, skipping`, name))
		return false, nil
	}
	return false, sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
}

func notForTemporary(what string) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "%s is not supported for temporary tables", what)
}

func (s *Session) createTable(st *statement, stmt *pg.CreateStmt) error {
	if free, err := s.isFree(stmt.Relation.Relname, stmt.IfNotExists); !free {
		return err
	}
	if stmt.InhRelations != nil || stmt.Partspec != nil || stmt.OfTypename != nil {
		return notForTemporary("inheritance, partitioning or OF")
	}
	d := &temporary.Definition{OnCommit: stmt.Oncommit, Defaults: map[string]*pg.Node{}}
	d.Name = stmt.Relation.Relname
	if err := s.declareColumns(st, d, stmt.TableElts); err != nil {
		return err
	}
	for _, element := range stmt.TableElts {
		column, constraints := element.GetColumnDef(), []*pg.Node{element}
		if element.GetConstraint() == nil {
			constraints = column.GetConstraints()
		}
		for _, constraint := range constraints {
			if err := constrain(d, column.GetColname(), constraint.GetConstraint()); err != nil {
				return err
			}
		}
	}
	for _, column := range d.Columns {
		if _, err := s.prepareDefault(d, column); err != nil {
			return err
		}
	}
	d.SyntaxBytes = proto.Size(stmt)
	return s.temporary.Create(d)
}

// declareColumns has the planner work out the types, as those of a NULL for each column and a * for each LIKE.
func (s *Session) declareColumns(st *statement, d *temporary.Definition, elements []*pg.Node) error {
	var targets, from []*pg.Node
	for i, element := range elements {
		if column := element.GetColumnDef(); column != nil {
			targets = append(targets, pg.MakeResTargetNodeWithNameAndVal(column.Colname, cast(null, column.TypeName), noPlace))
		}
		if like := element.GetTableLikeClause(); like != nil {
			source := proto.Clone(like.Relation).(*pg.RangeVar)
			source.Alias = &pg.Alias{Aliasname: "like" + strconv.Itoa(i)}
			all := pg.MakeColumnRefNode([]*pg.Node{pg.MakeStrNode(source.Alias.Aliasname), pg.MakeAStarNode()}, noPlace)
			targets, from = append(targets, pg.MakeResTargetNodeWithVal(all, noPlace)), append(from, tableNode(source))
		}
	}
	node := selectOf(nil, from...)
	node.GetSelectStmt().TargetList = targets
	query, err := s.plan(st, node, nil)
	if err != nil {
		return err
	}
	d.Columns, err = planner.Declare(query.Columns)
	return err
}

// constrain applies a constraint of the named column, or with no name one of the table.
func constrain(d *temporary.Definition, column string, constraint *pg.Constraint) error {
	names := []string{column}
	if column == "" {
		names = texts(constraint.Keys)
	}
	places, err := placesOf(&d.Table, names)
	if err != nil {
		return err
	}
	switch constraint.Contype {
	case pg.ConstrType_CONSTR_NULL:
	case pg.ConstrType_CONSTR_NOTNULL:
		d.Columns[places[0]].NotNull = true
	case pg.ConstrType_CONSTR_DEFAULT:
		d.Defaults[column] = constraint.RawExpr
	case pg.ConstrType_CONSTR_UNIQUE:
		if constraint.NullsNotDistinct {
			return notForTemporary("NULLS NOT DISTINCT")
		}
		d.Keys = append(d.Keys, temporary.Key{Name: cmp.Or(constraint.Conname, d.Name+"_"+strings.Join(names, "_")+"_key"), Columns: places})
	case pg.ConstrType_CONSTR_PRIMARY:
		if slices.ContainsFunc(d.Columns, func(c catalog.Column) bool { return c.PrimaryKey }) {
			return sqlerr.New(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, d.Name)
		}
		for _, place := range places {
			d.Columns[place].PrimaryKey = true
		}
		d.Keys = append(d.Keys, temporary.Key{Name: cmp.Or(constraint.Conname, d.Name+"_pkey"), Columns: places})
	default:
		return notForTemporary("a constraint other than NOT NULL, DEFAULT, UNIQUE or PRIMARY KEY")
	}
	return nil
}

func (s *Session) createTableAs(p *portal, stmt *pg.CreateTableAsStmt) (tag string, err error) {
	tag = "CREATE TABLE AS"
	if free, err := s.isFree(stmt.Into.Rel.Relname, stmt.IfNotExists); !free {
		return tag, err
	}
	d := &temporary.Definition{OnCommit: stmt.Into.OnCommit}
	d.Name = stmt.Into.Rel.Relname
	if d.Columns, err = planner.Declare(p.query.Columns, texts(stmt.Into.ColNames)...); err != nil {
		return "", err
	}
	if err := s.temporary.Create(d); err != nil || stmt.Into.SkipData {
		return tag, err
	}
	ctx, cancel := s.interruptible()
	defer cancel()
	count, err := s.temporary.Append(d.Name, func(add func([]sqltype.Value) error) error {
		return s.eachRow(ctx, p.query, p.args, func(row []sqltype.Value) error { return add(slices.Clone(row)) })
	})
	return "SELECT " + strconv.Itoa(count), err
}

func (s *Session) createView(st *statement, stmt *pg.ViewStmt) error {
	name := stmt.View.Relname
	view, err := planner.DefineView(name, &sqltext.Statement{Node: stmt.Query, Source: st.Source}, s.env, texts(stmt.Aliases)...)
	if err != nil {
		return err
	}
	switch old := s.temporary.Find(name); {
	case old == nil:
	case !stmt.Replace:
		_, err := s.isFree(name, false)
		return err
	case !old.View:
		return wrongKind(name, "view")
	case !slices.EqualFunc(old.Columns, view.Columns[:min(len(old.Columns), len(view.Columns))], catalog.Column.Like):
		return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot drop, rename or change the type of a view's columns")
	}
	return s.temporary.Create(&temporary.Definition{Table: *view, SyntaxBytes: proto.Size(stmt) + len(st.Source)/16})
}

func texts(nodes []*pg.Node) []string {
	result := make([]string, len(nodes))
	for i, node := range nodes {
		result[i] = node.GetString_().GetSval()
	}
	return result
}
