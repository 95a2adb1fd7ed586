package stored

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/ridership"
	"ridewire/index"
)

// OIDs are given out two apart, from above those of the built-in tables. The one after a view's is its rule's.
const firstOID, oidStep = 100_000, 2

var plainName = regexp.MustCompile(`^[a-z_][a-z0-9_]{0,62}$`)

func checkName(name string) error {
	switch {
	case !plainName.MatchString(name):
		return fmt.Errorf("%q cannot be a name: use up to 63 of a to z, digits and underscores, and start with a letter", name)
	case strings.HasPrefix(name, "pg_"):
		return fmt.Errorf("%s cannot be a name: pg_ is kept for the system's tables", name)
	case slices.ContainsFunc(ridership.Tables, func(t *relation.Table) bool { return name == t.Name || name == t.Name+"_pkey" }):
		return fmt.Errorf("%s is built in, and cannot be replaced or removed", name)
	}
	return nil
}

func (d directory) find(name string) int {
	return slices.IndexFunc(d.Relations, func(e entry) bool { return e.Name == name })
}

// Add returns the attachments to change so that the store has a table or view.
func Add(current *index.Snapshot, table *relation.Table, replace bool) (map[string][]byte, error) {
	if err := checkName(table.Name); err != nil {
		return nil, err
	}
	d, err := readDirectory(current)
	if err != nil {
		return nil, err
	}
	added, changes := entryOf(table), map[string][]byte{}
	place := d.find(table.Name)
	if place < 0 {
		d.LastOID = max(firstOID, d.LastOID+oidStep)
		place, d.Relations = len(d.Relations), append(d.Relations, entry{OID: d.LastOID})
	} else if err := checkReplacement(d.tables(), place, added.table(), replace); err != nil {
		return nil, err
	}
	if table.Query == nil {
		all := table.Rows(current, nil)
		data := encodeRows(table.Columns, all)
		changes[rowsName(table.Name)], added.Rows, added.Bytes = data, int64(len(all)), int64(len(data))
	}
	added.OID = d.Relations[place].OID
	d.Relations[place] = added
	changes[directoryName], err = json.Marshal(d)
	return changes, err
}

func checkReplacement(all []*relation.Table, place int, next *relation.Table, replace bool) error {
	old := all[place]
	switch {
	case old.View != next.View:
		return fmt.Errorf("%s is a %s: remove it first, or choose another name", old.Name, old.Kind())
	case !replace:
		return fmt.Errorf("the store already has a %s %s: use --replace to swap it", old.Kind(), old.Name)
	case next.Recurs(all):
		return fmt.Errorf("view %s would read itself", old.Name)
	}
	for _, view := range all {
		need := view.NeedOf(old)
		if need == nil {
			continue
		}
		if c := need.Lacking(next); c != nil {
			return fmt.Errorf("view %s needs %s to keep its column %s, of type %s: give it that, or remove the view first",
				view.Name, old.Name, c.Name, names.FormatType(c.Type, c.Modifier()))
		}
	}
	return nil
}

// Remove returns the attachments to change so that the store no longer has a table or view.
func Remove(current *index.Snapshot, kind, name string) (map[string][]byte, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	d, err := readDirectory(current)
	if err != nil {
		return nil, err
	}
	all, place := d.tables(), d.find(name)
	if place < 0 {
		return nil, fmt.Errorf("the store has no %s %s", kind, name)
	}
	old := all[place]
	if old.Kind() != kind {
		return nil, fmt.Errorf("%s is a %s, not a %s", name, old.Kind(), kind)
	}
	if views := old.Dependents(all); len(views) > 0 {
		return nil, fmt.Errorf("%s %s is needed: first remove the views that read it (%s)",
			kind, name, strings.Join(converted(views, func(view *relation.Table) string { return view.Name }), ", "))
	}
	changes := map[string][]byte{}
	if !old.View {
		changes[rowsName(name)] = nil
	}
	d.Relations = slices.Delete(d.Relations, place, place+1)
	changes[directoryName], err = json.Marshal(d)
	return changes, err
}
