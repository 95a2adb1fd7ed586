package ridership

import (
	"fmt"

	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
)

const (
	none   = -1 // the row gives no value
	shared = -2 // a code that more than one stop has
)

// names finds the stops, routes or trips that rows refer to, by id or by public code.
type names struct {
	idName, codeName string
	advice           string // how to say that a column holds codes
	unknown          reason
	ids, codes       dictionary
}

// freeze must follow the last add. same reports whether an id and a code mean one thing.
func (n *names) freeze(same func(byID, byCode int32) bool) {
	for code, byCode := range n.codes.entries {
		if byID, ok := n.ids.entries[code]; ok && !same(byID.value, byCode.value) {
			n.ids.entries[code] = entry{value: byID.value, isOtherCode: true}
		}
	}
	n.ids.freeze()
	n.codes.freeze()
}

// lookup returns what a row names in one of two fields, or none. A field of ids may hold codes.
func (w *worker) lookup(n *names, idField, codeField tabular.Field, seen *spellings) int32 {
	id := w.row.Bytes(idField)
	if len(id) == 0 {
		return w.lookupCode(n, codeField)
	}
	if e, ok := n.ids.find(id); ok {
		if e.isOtherCode {
			seen.either.note(&w.rowReader, idField)
		} else {
			seen.ids++
		}
		return e.value
	}
	if tabular.IsMissing(id) {
		return w.lookupCode(n, codeField)
	}
	byCode, isCode := n.codes.find(id)
	// A code is no safe reading of 7 where 007 is another's id.
	if len(n.ids.padded) > 0 || !isCode {
		twin, ok := n.ids.twin(id)
		if ok && (!isCode || twin[0] == '0' && n.ids.entries[twin].value != byCode.value) {
			w.failLostZeros(idField, twin)
			return none
		}
	}
	if isCode {
		seen.codes.note(&w.rowReader, idField)
	}
	return w.lookupCode(n, idField)
}

func (w *worker) lookupCode(n *names, field tabular.Field) int32 {
	code := w.row.Bytes(field)
	if len(code) == 0 {
		return none
	}
	e, ok := n.codes.find(code)
	switch {
	case ok && e.value != shared:
		return e.value
	case ok:
		w.fail(sharedStopCode, field)
	case tabular.IsMissing(code):
	default:
		if twin, ok := n.codes.twin(code); ok {
			w.failLostZeros(field, twin)
		}
		w.fail(n.unknown, field)
	}
	return none
}

// spellings counts how the values in a table's fields of ids were found.
type spellings struct {
	ids           int64
	codes, either occurrences
}

func (s *spellings) add(other *spellings) {
	s.ids += other.ids
	s.codes.add(other.codes)
	s.either.add(other.either)
}

// check stops where a table mostly holds codes, and some of them were taken for other things' ids.
func (s *spellings) check(in *input, n *names, warnings *warn.List) error {
	if s.either.count > 0 && s.codes.count > s.ids {
		return fmt.Errorf("%s is ambiguous: it is a %s and also another's %s, and most values in the file can only be a %[3]s; "+
			"if all are, give %s", s.either.example(in), n.idName, n.codeName, n.advice)
	}
	if s.codes.count > 0 {
		warnings.CountMany("values that are no "+n.idName+" and were read as a "+n.codeName, s.codes.count, s.codes.example(in))
	}
	return nil
}
