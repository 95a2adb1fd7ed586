// Package names reads and writes the names of schemas, tables and types as PostgreSQL does.
package names

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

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
	parts, rest := split(text, separator, func(r rune) bool { return unicode.IsSpace(r) || r == rune(separator) })
	return parts, parts != nil && rest == ""
}

// Cut is Split for identifiers as SQL writes them, and returns what follows the last. Parts is nil if one is missing.
func Cut(text string, separator byte) (parts []string, rest string) {
	return split(text, separator, func(r rune) bool {
		return r < utf8.RuneSelf && !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '$'
	})
}

func split(text string, separator byte, endsName func(rune) bool) (parts []string, rest string) {
	for {
		part, rest, ok := identifier(strings.TrimSpace(text), endsName)
		if !ok {
			return nil, ""
		}
		parts, rest = append(parts, part), strings.TrimSpace(rest)
		if rest == "" || rest[0] != separator {
			return parts, rest
		}
		text = rest[1:]
	}
}

func identifier(text string, endsName func(rune) bool) (name, rest string, ok bool) {
	if !strings.HasPrefix(text, `"`) {
		end := strings.IndexFunc(text+" ", endsName)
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
