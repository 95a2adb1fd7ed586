package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
)

// nearest collects the names that differ least from a misspelt one.
type nearest struct {
	wanted   string
	distance int
	labels   []string
}

const farthestMiss = 3

func nearestTo(wanted string) *nearest { return &nearest{wanted: wanted, distance: farthestMiss} }

func (n *nearest) consider(name, label string, penalty int) {
	distance := editDistance(n.wanted, name)
	if distance > len(n.wanted)/2 {
		return
	}
	switch distance += penalty; {
	case distance < n.distance:
		n.distance, n.labels = distance, []string{label}
	case distance == n.distance && !slices.Contains(n.labels, label):
		n.labels = append(n.labels, label)
	}
}

// hint adds the nearest names to an error, unless there are too many to help.
func (n *nearest) hint(err *sqlerr.Error, kind string) *sqlerr.Error {
	if len(n.labels) == 0 || len(n.labels) > 2 {
		return err
	}
	return err.WithHint(`Perhaps you meant to reference the %s "%s".`, kind, strings.Join(n.labels, `" or the `+kind+` "`))
}

func editDistance(from, to string) int {
	target := []rune(to)
	row := make([]int, len(target)+1)
	for j := range row {
		row[j] = j
	}
	for _, letter := range from {
		diagonal := row[0]
		row[0]++
		for j, other := range target {
			if letter != other {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(target)]
}

func (b *binder) missingColumn(s *scope, qualifier, name string, location int32) *sqlerr.Error {
	err := b.errorAt(location, sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
	if qualifier != "" {
		err.Message = "column " + qualifier + "." + name + " does not exist"
	}
	near := nearestTo(name)
	for ; s != nil; s = s.parent {
		for _, r := range s.level.relations {
			penalty := 0
			if qualifier != "" {
				penalty = editDistance(qualifier, r.name)
			}
			for _, c := range r.columns {
				if c.Name == name && penalty == 0 {
					return err.WithHint(`There is a column named "%s" in table "%s", but it cannot be referenced from this part of the query.`, name, r.name)
				}
				near.consider(c.Name, r.name+"."+c.Name, penalty)
			}
		}
	}
	return near.hint(err, "column")
}

func (b *binder) missingRelation(s *scope, name string, location int32) *sqlerr.Error {
	for outer := s; outer != nil; outer = outer.parent {
		for _, r := range outer.level.relations {
			if r.name != name && (r.table == nil || r.table.Name != name) {
				continue
			}
			err := b.errorAt(location, sqlerr.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, name)
			if _, visible := b.findRelation(s, "", r.name, location); visible == r && r.name != name {
				return err.WithHint(`Perhaps you meant to reference the table alias "%s".`, r.name)
			}
			return err.WithHint(`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, r.name)
		}
	}
	return b.errorAt(location, sqlerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, name)
}

func (b *binder) missingTable(s *scope, name *pg.RangeVar) *sqlerr.Error {
	written := name.Relname
	if name.Schemaname != "" {
		written = name.Schemaname + "." + written
	}
	if err := catalog.In(b.env).Err(); err != nil {
		return sqlerr.New(sqlerr.DataCorrupted, "%s", err)
	}
	near := nearestTo(name.Relname)
	for _, table := range catalog.In(b.env).Tables() {
		if catalog.Lookup("", table.Name, b.env) == table {
			near.consider(table.Name, table.Name, 0)
		} else {
			near.consider(table.Name, table.Schema+"."+table.Name, 0)
		}
	}
	for ; s != nil; s = s.parent {
		for _, c := range s.ctes {
			near.consider(c.syntax.Ctename, c.syntax.Ctename, 0)
		}
	}
	return near.hint(b.errorAt(name.Location, sqlerr.UndefinedTable, `relation "%s" does not exist`, written), "table")
}
