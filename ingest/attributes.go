package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"ridewire/index"
	"ridewire/ingest/internal/ridership"
	"ridewire/internal/transit"
)

// attributes returns those that the legs are to have, and has the store remember them.
func (l *loader) attributes() (all []ridership.Attribute, err error) {
	remember := func(name, _ string) error { return index.CheckAttributeName(name) }
	if l.store != nil {
		remember = l.store.build.Remember
		for _, known := range l.store.build.Attributes() {
			all = append(all, ridership.Attribute{Name: known.Name, Header: known.Header, Stored: known.Values, IsOptional: true})
		}
	}
	named := func(name string) int {
		return slices.IndexFunc(all, func(a ridership.Attribute) bool { return a.Name == name })
	}
	for _, given := range l.options.Attributes {
		i := named(given.Name)
		if i < 0 {
			i, all = len(all), append(all, ridership.Attribute{Name: given.Name})
		}
		all[i].Header = cmp.Or(given.Header, given.Name)
		all[i].IsOptional = given.Name == ridership.MethodAttribute && len(l.options.Taps) > 0
		if err := remember(all[i].Name, all[i].Header); err != nil {
			return nil, fmt.Errorf("--attribute: %w", err)
		}
	}
	if name := ridership.MethodAttribute; len(l.options.Taps) > 0 && named(name) < 0 {
		all = append(all, ridership.Attribute{Name: name, Header: name, IsOptional: true})
		if err := remember(name, name); err != nil {
			return nil, fmt.Errorf("--taps keeps %s as an attribute: %w", name, err)
		}
	}
	if len(all) > transit.MaxAttributes {
		return nil, fmt.Errorf("--attribute: legs have at most %d attributes, and %s is one", transit.MaxAttributes, ridership.MethodAttribute)
	}
	if l.options.Index.Replace { // the stored values may be on their way out
		for i := range all {
			all[i].Stored = nil
		}
	}
	return all, nil
}
