// Package names reads and writes the names of schemas, tables and types as PostgreSQL does.
package names

import (
	"slices"
	"strings"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqltype"
)

// Schemas holds each schema's OID.
var Schemas = map[string]int64{relation.PGCatalog: 11, relation.Public: 2200, relation.InformationSchema: 13000, relation.Temporary: 16390}

// Schema returns the schema that a written name stands for.
func Schema(written string) string {
	if written == "pg_temp" {
		return relation.Temporary
	}
	return written
}

const defaultSearchPath = `"$user", public`

var defaultSchemas = []string{relation.Temporary, relation.PGCatalog, relation.Public}

// SearchPath returns the schemas in which the session looks for a name, in order. The caller must not change them.
func SearchPath(env *sqltype.Env) []string {
	if searchPathSetting(env) == defaultSearchPath {
		return defaultSchemas
	}
	path := WrittenPath(env)
	for _, implicit := range []string{relation.PGCatalog, relation.Temporary} {
		if !slices.Contains(path, implicit) {
			path = slices.Insert(path, 0, implicit)
		}
	}
	return path
}

// WrittenPath returns the schemas that the setting search_path names and that exist.
func WrittenPath(env *sqltype.Env) []string {
	written, _ := Split(searchPathSetting(env), ',')
	var path []string
	for _, schema := range written {
		if schema := Schema(schema); Schemas[schema] != 0 && !slices.Contains(path, schema) {
			path = append(path, schema)
		}
	}
	return path
}

func searchPathSetting(env *sqltype.Env) string {
	if env != nil && env.Settings != nil {
		if value, found := env.Settings.Get("search_path"); found {
			return value
		}
	}
	return defaultSearchPath
}

// Visible reports whether a schema is on the search path.
func Visible(schema string, env *sqltype.Env) bool { return slices.Contains(SearchPath(env), schema) }

// Qualified returns a name as it must be written in the session.
func Qualified(schema, name string, env *sqltype.Env) string {
	if Visible(schema, env) {
		return sqltype.QuoteIdentifier(name)
	}
	return schema + "." + sqltype.QuoteIdentifier(name)
}

// Split reads a list of identifiers, each in double quotes or else folded to lower case.
func Split(text string, separator byte) (parts []string, ok bool) {
	for {
		var part string
		if part, text, ok = identifier(strings.TrimSpace(text), separator); !ok {
			return nil, false
		}
		parts, text = append(parts, part), strings.TrimSpace(text)
		if text == "" || text[0] != separator {
			return parts, text == ""
		}
		text = text[1:]
	}
}

func identifier(text string, separator byte) (name, rest string, ok bool) {
	if !strings.HasPrefix(text, `"`) {
		end := strings.IndexAny(text+" ", " \t\r\n"+string(separator))
		return strings.ToLower(text[:end]), text[end:], end > 0
	}
	for end := 1; end < len(text); end++ {
		if strings.HasPrefix(text[end:], `""`) {
			end++
		} else if text[end] == '"' {
			return strings.ReplaceAll(text[1:end], `""`, `"`), text[end+1:], true
		}
	}
	return "", "", false
}
