package names

import (
	"fmt"
	"regexp"
	"strings"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqltype"
)

// Domains are information_schema's types. Each is read as the type beneath it, as clients see it on the wire.
var Domains = map[string]*sqltype.Type{
	"sql_identifier": sqltype.Name, "character_data": sqltype.Varchar, "yes_or_no": sqltype.Varchar,
	"cardinal_number": sqltype.Int4, "time_stamp": sqltype.TimestampTZ,
}

// Type returns the type with a name in pg_type, or nil.
func Type(schema, name string) *sqltype.Type {
	switch schema {
	case "", relation.PGCatalog:
		return sqltype.ByName(name)
	case relation.InformationSchema:
		return Domains[name]
	}
	return nil
}

var (
	typeModifier = regexp.MustCompile(`\([\d\s,+-]+\)`)
	arraySuffix  = regexp.MustCompile(`(\s*\[\s*\d*\s*\]|\s+array\b)+$`)
	typeAliases  = map[string]*sqltype.Type{
		"int": sqltype.Int4, "float": sqltype.Float8, "decimal": sqltype.Numeric, "dec": sqltype.Numeric,
		"char": sqltype.BPChar, "char varying": sqltype.Varchar,
	}
)

// ParseType returns the type that SQL text such as "character varying(10)[]" names, or nil.
func ParseType(text string) *sqltype.Type {
	text = strings.Join(strings.Fields(typeModifier.ReplaceAllString(text, " ")), " ")
	if !strings.Contains(text, `"`) {
		text = strings.ToLower(text)
	}
	element := arraySuffix.ReplaceAllString(text, "")
	t := scalarType(element)
	if t != nil && element != text {
		return t.Array
	}
	return t
}

func scalarType(text string) *sqltype.Type {
	for _, t := range sqltype.All() {
		if t.SQLName == text {
			return t
		}
	}
	switch parts, ok := Split(text, '.'); {
	case typeAliases[text] != nil:
		return typeAliases[text]
	case !ok || len(parts) > 2:
		return nil
	case len(parts) == 1:
		return Type("", parts[0])
	default:
		return Type(parts[0], parts[1])
	}
}

// ModifierHeader is what PostgreSQL adds to the modifiers of varchar and numeric.
const ModifierHeader = 4

// FormatType returns a type's name with its modifier, which is negative when there is none.
func FormatType(t *sqltype.Type, modifier int32) string {
	switch {
	case modifier < 0:
		return t.SQLName
	case t.Elem != nil && t.Elem.Array == t:
		return FormatType(t.Elem, modifier) + "[]"
	}
	switch t {
	case sqltype.Numeric:
		const scaleBits, scaleSign = 0x7ff, 0x400
		return fmt.Sprintf("numeric(%d,%d)", (modifier-ModifierHeader)>>16, ((modifier-ModifierHeader)&scaleBits^scaleSign)-scaleSign)
	case sqltype.Varchar, sqltype.BPChar:
		return fmt.Sprintf("%s(%d)", t, modifier-ModifierHeader)
	case sqltype.Time, sqltype.Timestamp, sqltype.TimestampTZ:
		return strings.Replace(t.SQLName, " ", fmt.Sprintf("(%d) ", modifier), 1)
	case sqltype.Interval:
		return formatInterval(modifier>>16, modifier&0xffff)
	}
	return t.SQLName
}

func formatInterval(mask, precision int32) string {
	var fields []string
	for _, field := range []struct {
		bit  int
		name string
	}{{2, "year"}, {1, "month"}, {3, "day"}, {10, "hour"}, {11, "minute"}, {12, "second"}} {
		if mask != 0x7fff && mask&(1<<field.bit) != 0 {
			fields = append(fields, field.name)
		}
	}
	name := "interval"
	if len(fields) > 0 {
		name += " " + fields[0]
	}
	if len(fields) > 1 {
		name += " to " + fields[len(fields)-1]
	}
	if precision != 0xffff {
		name += fmt.Sprintf("(%d)", precision)
	}
	return name
}
