package folder

import (
	"fmt"
	"slices"

	"ridewire/internal/transit"
)

// Attribute is a kept column of the legs. A store never forgets one, so its place in the list is its number for good.
type Attribute struct {
	Name string `json:"name"`
	// Header is the column of the input that later builds read it from.
	Header string `json:"header"`
}

// AttributeNumber returns the place of an attribute in the next manifest, adding it if it is new.
func (w *Writer) AttributeNumber(name string) (int, error) {
	if number := slices.IndexFunc(w.Attributes, func(a Attribute) bool { return a.Name == name }); number >= 0 {
		return number, nil
	}
	if len(w.Attributes) == transit.MaxAttributes {
		return 0, fmt.Errorf("a store can have %d attributes, and %s would be one more", transit.MaxAttributes, name)
	}
	w.Attributes = append(w.Attributes, Attribute{Name: name, Header: name})
	return len(w.Attributes) - 1, nil
}

// AttributeValues returns the values that an attribute has in any segment, sorted.
func (m *Manifest) AttributeValues(number int) (values []string) {
	for _, segment := range m.Segments {
		if number < len(segment.Attributes) {
			values = append(values, segment.Attributes[number]...)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func (m *Manifest) checkAttributes() error {
	if len(m.Attributes) > transit.MaxAttributes {
		return fmt.Errorf("it lists %d attributes", len(m.Attributes))
	}
	for _, segment := range m.Segments {
		if len(segment.Attributes) > len(m.Attributes) {
			return fmt.Errorf("it does not name all the attributes of %s", segment.File.Name)
		}
	}
	for number, attribute := range m.Attributes {
		if count := len(m.AttributeValues(number)); count > transit.MaxAttributeValues {
			return fmt.Errorf("the attribute %s has %d values over all dates, and may have %d", attribute.Name, count, transit.MaxAttributeValues)
		}
	}
	return nil
}
