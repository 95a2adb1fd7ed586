package sqltype

import "strings"

// Keywords maps each word that needs quotes as a name to its category in pg_get_keywords.
var Keywords = func() map[string]byte {
	keywords := map[string]byte{}
	for category, words := range map[byte]string{
		'C': `between bigint bit boolean char character coalesce dec decimal exists extract float greatest grouping inout
			int integer interval least national nchar none normalize nullif numeric out overlay position precision real row
			setof smallint substring time timestamp treat trim values varchar xmlattributes xmlconcat xmlelement xmlexists
			xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable`,
		'R': `all analyse analyze and any array as asc asymmetric both case cast check collate column constraint create
			current_catalog current_date current_role current_time current_timestamp current_user default deferrable desc
			distinct do else end except false fetch for foreign from grant group having in initially intersect into lateral
			leading limit localtime localtimestamp not null offset on only or order placing primary references returning
			select session_user some symmetric table then to trailing true union unique user using variadic when where
			window with`,
		'T': `authorization binary collation concurrently cross current_schema freeze full ilike inner is isnull join left
			like natural notnull outer overlaps right similar tablesample verbose`,
	} {
		for word := range strings.FieldsSeq(words) {
			keywords[word] = category
		}
	}
	return keywords
}()

// QuoteIdentifier returns a name as SQL must write it, in double quotes only where they are needed.
func QuoteIdentifier(name string) string {
	if name != "" && !isDigit(name[0]) && strings.Trim(name, letterBytes+digitBytes+"_") == "" && Keywords[name] == 0 {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}
