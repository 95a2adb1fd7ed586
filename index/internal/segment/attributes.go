package segment

import (
	"ridewire/index/internal/folder"
	"ridewire/index/internal/trips"
	"ridewire/internal/transit"
)

// attributesSection is in the segments whose legs have a value of some attribute.
const attributesSection = "attributes"

// attributeNames returns the store's attributes in order of number, once those of some days are among them.
func attributeNames(w *folder.Writer, days []*transit.Day) (names []string, err error) {
	for _, day := range days {
		for _, attribute := range day.Attributes {
			if _, err := w.AttributeNumber(attribute.Name); err != nil {
				return nil, err
			}
		}
	}
	for _, attribute := range w.Attributes {
		names = append(names, attribute.Name)
	}
	return names, nil
}

func (s *Segment) openTrips() (*trips.Index, error) {
	var sections trips.Sections
	var err error
	if s.SectionSize(attributesSection) > 0 {
		if sections.Attributes, err = s.Section(attributesSection); err != nil {
			return nil, err
		}
	}
	if sections.Trips, err = s.Section(tripsSection); err != nil {
		return nil, err
	}
	return trips.Open(sections, s.network)
}
