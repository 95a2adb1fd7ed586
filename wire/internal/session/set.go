package session

import (
	"regexp"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/settings"
)

// set carries out SET and RESET.
func (s *Session) set(stmt *pg.VariableSetStmt) (tag string, err error) {
	if stmt.IsLocal && !s.inTransactionBlock() {
		s.warn(sqlerr.NoActiveTransaction, "SET LOCAL can only be used in transaction blocks")
	}
	switch stmt.Kind {
	case pg.VariableSetKind_VAR_RESET_ALL:
		s.Settings.ResetAll()
		return "RESET", nil
	case pg.VariableSetKind_VAR_RESET:
		return "RESET", s.Settings.Reset(stmt.Name, false)
	case pg.VariableSetKind_VAR_SET_DEFAULT:
		return "SET", s.Settings.Reset(stmt.Name, stmt.IsLocal)
	case pg.VariableSetKind_VAR_SET_MULTI:
		return "SET", s.setTransaction(stmt)
	}
	value, _ := s.Settings.Get(stmt.Name)
	if stmt.Kind != pg.VariableSetKind_VAR_SET_CURRENT {
		if value, err = settingText(stmt.Name, stmt.Args); err != nil {
			return "", err
		}
	}
	_, err = s.Settings.Set(stmt.Name, value, stmt.IsLocal)
	return "SET", err
}

func (s *Session) setTransaction(stmt *pg.VariableSetStmt) error {
	switch stmt.Name {
	case "SESSION CHARACTERISTICS":
		return s.setTransactionModes("default_", stmt.Args, stmt.IsLocal)
	case "TRANSACTION":
		if !s.inTransactionBlock() {
			s.warn(sqlerr.NoActiveTransaction, "SET TRANSACTION can only be used in transaction blocks")
		}
		return s.setTransactionModes("", stmt.Args, true)
	default:
		return sqlerr.New(sqlerr.FeatureNotSupported, "SET %s is not supported", stmt.Name)
	}
}

// setTransactionModes relies on the parser, which names each mode after its parameter.
func (s *Session) setTransactionModes(prefix string, modes []*pg.Node, local bool) error {
	for _, node := range modes {
		mode := node.GetDefElem()
		if _, err := s.Settings.Set(prefix+mode.Defname, constantText(mode.Arg.GetAConst()), local); err != nil {
			return err
		}
	}
	return nil
}

var plainName = regexp.MustCompile(`^[a-z_][a-z0-9_$]*$`)

// settingText flattens the arguments of SET into the text that set_config would take.
func settingText(name string, args []*pg.Node) (string, error) {
	isPath := strings.EqualFold(name, "search_path")
	if len(args) > 1 && !isPath && !strings.EqualFold(name, "DateStyle") {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "SET %s takes only one argument", name)
	}
	words := make([]string, len(args))
	for i, arg := range args {
		if offset := arg.GetTypeCast(); offset != nil {
			return "INTERVAL '" + constantText(offset.Arg.GetAConst()) + "'", nil // only SET TIME ZONE has this form
		}
		if words[i] = constantText(arg.GetAConst()); isPath && !plainName.MatchString(words[i]) {
			words[i] = `"` + strings.ReplaceAll(words[i], `"`, `""`) + `"`
		}
	}
	return strings.Join(words, ", "), nil
}

func constantText(constant *pg.A_Const) string {
	switch {
	case constant.GetIval() != nil:
		return strconv.Itoa(int(constant.GetIval().Ival))
	case constant.GetFval() != nil:
		return constant.GetFval().Fval
	default:
		return constant.GetSval().GetSval()
	}
}

func showColumns(stmt *pg.VariableShowStmt) []reply.Column {
	if stmt.Name == "all" {
		return textColumns("name", "setting", "description")
	}
	return textColumns(settings.DisplayName(stmt.Name))
}

func (s *Session) show(p *portal, stmt *pg.VariableShowStmt) error {
	var rows [][]sqltype.Value
	if stmt.Name == "all" {
		for _, setting := range s.Settings.All() {
			rows = append(rows, []sqltype.Value{setting.Name, setting.Value, setting.Description})
		}
	} else if value, found := s.Settings.Get(stmt.Name); found {
		rows = append(rows, []sqltype.Value{value})
	} else {
		return settings.Unknown(stmt.Name)
	}
	p.tag = "SHOW"
	p.rows = func(yield func([]sqltype.Value, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	}
	return nil
}
