package system

import (
	"iter"
	"strings"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

type (
	value = sqltype.Value
	call  = sqlfunc.Call
)

var (
	declared  []*sqlfunc.Func
	overloads = map[string][]*sqlfunc.Func{}
)

// Functions returns the overloads of any function. The schema may be empty.
func Functions(schema, name string) []*sqlfunc.Func {
	switch {
	case schema != "" && schema != schemaOf(name):
		return nil
	case overloads[name] != nil:
		return overloads[name]
	}
	return sqlfunc.Lookup(name)
}

func schemaOf(function string) string {
	return pick(strings.HasPrefix(function, "_pg_"), relation.InformationSchema, relation.PGCatalog)
}

func declareFunctions() {
	declareSessionFunctions()
	declareDefinitionFunctions()
	declareAbsentFeatures()
	declareVisibility()
	declarePrivileges()
	declareACLs()
	declareSizes()
	declareTableFunctions()
}

// add declares a function, whose arguments' types are named as in pg_type.
func add(name, argTypes string, returns *sqltype.Type) *sqlfunc.Func {
	f := &sqlfunc.Func{Name: name, Returns: returns}
	for typeName := range strings.FieldsSeq(argTypes) {
		f.Args = append(f.Args, sqltype.ByName(typeName))
	}
	declared, overloads[name] = append(declared, f), append(overloads[name], f)
	return f
}

// fallible declares a scalar function. A bar separates the argument lists of its overloads.
func fallible(name, argLists string, returns *sqltype.Type, eval func(*call, []value) (value, error)) []*sqlfunc.Func {
	for argTypes := range strings.SplitSeq(argLists, "|") {
		add(name, argTypes, returns).Eval = eval
	}
	return overloads[name]
}

// function declares one that cannot fail.
func function(name, argLists string, returns *sqltype.Type, eval func(*call, []value) value) []*sqlfunc.Func {
	return fallible(name, argLists, returns, func(c *call, args []value) (value, error) { return eval(c, args), nil })
}

func always(result value) func(*call, []value) value {
	return func(*call, []value) value { return result }
}

func setFunction(name, argTypes string, returns *sqltype.Type, rows func(args []value) []value) *sqlfunc.Func {
	f := add(name, argTypes, returns)
	f.Kind = sqlfunc.SetReturning
	f.Rows = func(_ *call, args []value) iter.Seq2[value, error] {
		results := rows(args)
		return func(yield func(value, error) bool) {
			for _, result := range results {
				if !yield(result, nil) {
					return
				}
			}
		}
	}
	return f
}

// record returns the type of a row whose fields are written name:type.
func record(fields string) *sqltype.Type {
	var list []sqltype.Field
	for field := range strings.FieldsSeq(fields) {
		name, typeName, _ := strings.Cut(field, ":")
		list = append(list, sqltype.Field{Name: name, Type: sqltype.ByName(typeName)})
	}
	return sqltype.RecordOf(list)
}
