package system

import (
	"maps"
	"slices"
	"strings"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
)

func declareDefinitionFunctions() {
	function("format_type", "oid int4", sqltype.Text, formatType)[0].CalledOnNull = true
	function("pg_typeof", "any", sqltype.RegType, func(c *call, _ []value) value { return int64(c.ArgTypes[0].OID) })[0].CalledOnNull = true
	function("oidvectortypes", "oidvector", sqltype.Text, func(c *call, args []value) value {
		var types []string
		for _, oid := range args[0].([]value) {
			types = append(types, formatType(c, []value{oid, nil}).(string))
		}
		return strings.Join(types, ", ")
	})
	fallible("parse_ident", "text | text bool", sqltype.Text.Array, parseIdentifier)
	function("obj_description", "oid | oid name", sqltype.Text, objectDescription)
	function("col_description", "oid int4", sqltype.Text, func(c *call, args []value) value {
		return columnDescription(In(c.Env).tableByOID(args[0].(int64)), args[1].(int64))
	})
	function("pg_get_constraintdef", "oid | oid bool", sqltype.Text, func(c *call, args []value) value {
		if k := first(keys, func(k *key) bool { return k.oid == args[0] }); k != nil {
			return k.definition(c.Env)
		}
		return nil
	})
	function("pg_get_indexdef", "oid | oid int4 bool", sqltype.Text, indexDefinition)
	fallible("pg_get_viewdef", "oid | oid bool | oid int4 | text | text bool", sqltype.Text, viewDefinition)
	ofFunction := func(name string, describe func(proc, *sqltype.Env) string) {
		function(name, "oid", sqltype.Text, func(c *call, args []value) value {
			if p, found := procByOID(args[0].(int64)); found {
				return describe(p, c.Env)
			}
			return nil
		})
	}
	ofFunction("pg_get_function_result", func(p proc, _ *sqltype.Env) string { return p.result() })
	ofFunction("pg_get_function_arguments", func(p proc, env *sqltype.Env) string { return p.arguments(true, env) })
	ofFunction("pg_get_function_identity_arguments", func(p proc, env *sqltype.Env) string { return p.arguments(false, env) })
	for _, t := range []*sqltype.Type{sqltype.RegClass, sqltype.RegType, sqltype.RegProc, sqltype.RegNamespace, sqltype.RegRole} {
		function("to_"+t.Name, "text", t, func(c *call, args []value) value {
			oid, err := In(c.Env).ObjectOID(t, args[0].(string))
			return when(err == nil, oid)
		})
	}
}

func formatType(_ *call, args []value) value {
	oid, known := args[0].(int64)
	modifier, modified := args[1].(int64)
	switch t := sqltype.ByOID(uint32(oid)); {
	case !known:
		return nil
	case t == nil:
		return pick(oid == 0, "-", "???")
	case modified && modifier < 0 && t == sqltype.BPChar: // "character" would mean character(1)
		return t.Name
	default:
		return names.FormatType(t, pick(modified, int32(modifier), -1))
	}
}

// parseIdentifier lets other text follow the name unless it is strict, as it is by default.
func parseIdentifier(_ *call, args []value) (value, error) {
	parts, rest := names.Cut(args[0].(string), '.')
	if parts == nil || rest != "" && (len(args) == 1 || args[1] == true) {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `string is not a valid identifier: "%s"`, args[0])
	}
	return array(parts...), nil
}

func objectDescription(c *call, args []value) value {
	oid := args[0].(int64)
	in := func(catalog string) bool { return len(args) == 1 || args[1] == catalog }
	if schema, found := schemaByOID(oid); found && in("pg_namespace") {
		return when(schemaComments[schema] != "", schemaComments[schema])
	}
	if in("pg_class") {
		return columnDescription(In(c.Env).tableByOID(oid), 0)
	}
	return nil
}

// columnDescription returns the comment on a column, or for number 0 on the table.
func columnDescription(table *relation.Table, number int64) value {
	switch {
	case table == nil || table.Comment == "" || number < 0 || number > int64(len(table.Columns)):
		return nil
	case number == 0:
		return table.Comment
	}
	return table.Columns[number-1].Comment
}

func indexDefinition(c *call, args []value) value {
	switch k := keyOfIndex(args[0].(int64)); {
	case k == nil:
		return nil
	case len(args) > 1 && args[1] != int64(0):
		return pick(args[1] == int64(1), k.column().Name, "")
	case len(args) > 1 && args[2] == true:
		return k.indexDefinition(In(c.Env).qualified(k.table, c.Env))
	default:
		return k.indexDefinition(k.table.Schema + "." + k.table.Name)
	}
}

// declareAbsentFeatures declares the functions that ask about kinds of object that no store has. Each gives what
// PostgreSQL gives for an object that is not of that kind.
func declareAbsentFeatures() {
	for _, f := range [][2]string{
		{"pg_get_expr", "pg_node_tree oid | pg_node_tree oid bool"},
		{"pg_get_ruledef", "oid | oid bool"}, {"pg_get_triggerdef", "oid | oid bool"},
		{"pg_get_partkeydef", "oid"}, {"pg_get_partition_constraintdef", "oid"},
		{"pg_get_statisticsobjdef", "oid"}, {"pg_get_statisticsobjdef_columns", "oid"},
		{"pg_get_functiondef", "oid"}, {"pg_get_function_sqlbody", "oid"},
		{"pg_get_serial_sequence", "text text"}, {"shobj_description", "oid name"}, {"pg_relation_filepath", "regclass"},
	} {
		function(f[0], f[1], sqltype.Text, always(nil))
	}
	function("pg_stat_get_numscans", "oid", sqltype.Int8, always(int64(0)))
	function("pg_tablespace_location", "oid", sqltype.Text, always(""))
	function("pg_relation_is_publishable", "regclass", sqltype.Bool, always(false))
	function("pg_is_other_temp_schema", "oid", sqltype.Bool, always(false))
	function("pg_partition_root", "regclass", sqltype.RegClass, always(nil))
	none := func([]value) []value { return nil }
	setFunction("pg_partition_ancestors", "regclass", sqltype.RegClass, none).Column = "relid"
	setFunction("pg_partition_tree", "regclass", record("relid:regclass parentrelid:regclass isleaf:bool level:int4"), none)
}

// declareVisibility declares pg_table_is_visible and its kin, which are NULL for an unknown OID.
func declareVisibility() {
	declare := func(kind string, schemaOf func(oid int64) string) {
		function("pg_"+kind+"_is_visible", "oid", sqltype.Bool, func(c *call, args []value) value {
			schema := schemaOf(args[0].(int64))
			return when(schema != "", names.Visible(schema, c.Env))
		})
	}
	function("pg_table_is_visible", "oid", sqltype.Bool, func(c *call, args []value) value {
		class, found := In(c.Env).classByOID(args[0].(int64))
		if !found {
			return nil
		}
		visible := Lookup("", class.table.Name, c.Env)
		return visible != nil && visible.OID == class.table.OID
	})
	declare("function", func(oid int64) string {
		p, _ := procByOID(oid)
		return p.schema
	})
	inPGCatalog := func(exists bool) string { return pick(exists, relation.PGCatalog, "") }
	declare("type", func(oid int64) string { return inPGCatalog(sqltype.ByOID(uint32(oid)) != nil) })
	declare("collation", func(oid int64) string {
		return inPGCatalog(slices.Contains(slices.Collect(maps.Values(collationOIDs)), int(oid)))
	})
	declare("opclass", func(oid int64) string { return inPGCatalog(oid == textOpsOID) })
	declare("operator", func(oid int64) string { return inPGCatalog(oid == textEqualOID || oid >= firstProcOID) })
	for _, kind := range []string{"opfamily", "conversion", "statistics_obj", "ts_config", "ts_dict", "ts_parser", "ts_template"} {
		declare(kind, func(int64) string { return "" })
	}
}

func declareTableFunctions() {
	setFunction("_pg_expandarray", "anyarray", record("x:anyelement n:int4"), func(args []value) (rows []value) {
		for i, element := range args[0].([]value) {
			rows = append(rows, []value{element, int64(i + 1)})
		}
		return rows
	})
	setFunction("pg_options_to_table", "_text", record("option_name:text option_value:text"), func(args []value) (rows []value) {
		for _, element := range args[0].([]value) {
			option, _ := element.(string)
			name, setting, found := strings.Cut(option, "=")
			rows = append(rows, []value{name, when(found, setting)})
		}
		return rows
	})
	categories := map[string]string{
		"U": "unreserved", "C": "unreserved (cannot be function or type name)", "T": "reserved (can be function or type name)", "R": "reserved",
	}
	setFunction("pg_get_keywords", "", record("word:text catcode:char barelabel:bool catdesc:text baredesc:text"), func([]value) (rows []value) {
		for _, k := range sqltext.Keywords() {
			code := string(pick(sqltype.Keywords[k.Word] == 0, 'U', sqltype.Keywords[k.Word]))
			rows = append(rows, []value{k.Word, code, k.BareLabel, categories[code], pick(k.BareLabel, "can be bare label", "requires AS")})
		}
		return rows
	})
}
