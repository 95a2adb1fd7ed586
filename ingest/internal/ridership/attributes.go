package ridership

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// Attribute is a column of the legs that is kept.
type Attribute struct {
	Name, Header string
	// Stored has the values that the store keeps, which count towards the limit.
	Stored []string
	// IsOptional is set for one that only the store's memory asks for.
	IsOptional bool
}

// headers returns those to look for in turn. An export of the store has an attribute under its name.
func (a *Attribute) headers() []string {
	if a.IsOptional {
		return []string{a.Header, a.Name}
	}
	return []string{a.Header}
}

// attributeCodes has a row's code for each attribute, with 0 for NULL.
type attributeCodes [transit.MaxAttributes]uint16

// maxAttributeBytes is far above any category's name.
const maxAttributeBytes = 256

// attributeField is the field of the i-th attribute in the schema of legs.
func attributeField(i int) tabular.Field { return noField + 1 + tabular.Field(i) }

// valueList numbers one attribute's values from 1, as workers come upon them.
type valueList struct {
	Attribute
	mu     sync.Mutex
	values []string
	// ranks gives, once sort has been called, each code's place among the values in order.
	ranks []uint16
}

func newValueLists(attributes []Attribute) (lists []*valueList) {
	for _, attribute := range attributes {
		lists = append(lists, &valueList{Attribute: attribute, values: slices.Clone(attribute.Stored)})
	}
	return lists
}

// codeOf does not quote the value in its errors, as it may be a card's number.
func (l *valueList) codeOf(value string) (uint16, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := slices.Index(l.values, value)
	switch {
	case i >= 0:
		return uint16(i + 1), nil
	case len(value) > maxAttributeBytes:
		return 0, fmt.Errorf("the attribute %s has a value of over %d bytes", l.Name, maxAttributeBytes)
	case len(l.values) == transit.MaxAttributeValues:
		return 0, fmt.Errorf("the attribute %s has more than %d different values, which is the limit; attributes are for "+
			"categories, and --compute can group values into fewer", l.Name, transit.MaxAttributeValues)
	}
	l.values = append(l.values, value)
	return uint16(len(l.values)), nil
}

// sort takes away the order in which the workers happened to see the values.
func (l *valueList) sort() {
	sorted := slices.Sorted(slices.Values(l.values))
	l.ranks = make([]uint16, 1+len(sorted))
	for i, value := range l.values {
		rank, _ := slices.BinarySearch(sorted, value)
		l.ranks[1+i] = uint16(1 + rank)
	}
	l.values = sorted
}

// valueOf returns the value of a code, once sort has been called.
func (l *valueList) valueOf(code uint16) string {
	if code == 0 {
		return ""
	}
	return l.values[l.ranks[code]-1]
}

// attributes reads the current row's.
func (w *rowReader) attributes() (codes attributeCodes) {
	for i, list := range w.reader.attributes {
		value := w.row.Bytes(attributeField(i))
		code, isKnown := w.knownValues[i][string(value)]
		// Python's None is also a word that a fare system has for a category.
		if !isKnown && (!tabular.IsMissing(value) || string(value) == "None") {
			var err error
			if code, err = list.codeOf(string(value)); err != nil {
				w.fatal = w.row.Errorf("%w", err)
			}
			w.knownValues[i][string(value)] = code
		}
		codes[i] = code
	}
	return codes
}

// checkAttributes refuses a column that is nowhere or that identifies riders.
func (f *inputFinder) checkAttributes() error {
	legs := slices.DeleteFunc(slices.Clone(f.inputs), func(in *input) bool { return in.kind != legsInput && in.kind != tapsInput })
	for i, attribute := range f.options.Attributes {
		field := attributeField(i)
		if !attribute.IsOptional && len(legs) == 0 {
			return fmt.Errorf("--attribute %s: only legs and taps have attributes, and there are none", attribute.Name)
		}
		if !attribute.IsOptional && !slices.ContainsFunc(legs, func(in *input) bool { return in.Has(field) }) {
			return fmt.Errorf("--attribute %s: no file of legs or taps has a column %s (%s has %.300q)",
				attribute.Name, attribute.Header, legs[0].Name, strings.Join(legs[0].Columns(), ", "))
		}
		for _, in := range legs {
			if !in.Has(field) && (in.kind != tapsInput || attribute.Name != MethodAttribute) {
				f.options.Warnings.Count(fmt.Sprintf("files with no column %s, whose legs have NULL for the attribute %s", attribute.Header, attribute.Name), in.Name)
			}
			for _, id := range []tabular.Field{riderID, riderTripID, tokenID} {
				if in.SameSource(field, id) {
					return fmt.Errorf("the attribute %s would keep the column of %s that is read as %s, and riders' ids are never stored",
						attribute.Name, in.Name, fieldNames[id])
				}
			}
		}
	}
	return nil
}
