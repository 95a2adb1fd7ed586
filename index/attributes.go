package index

import (
	"fmt"
	"regexp"
	"slices"

	"ridewire/index/internal/collect"
	"ridewire/index/internal/folder"
	"ridewire/internal/scan"
)

// Attribute is a kept column of a store's legs, such as a fare type.
type Attribute struct {
	Name string
	// Header is the column of the input that it is read from.
	Header string
	// Values are sorted. Their places are the codes of scans.
	Values []string
}

// Attributes returns the store's attributes, in the order of their columns.
func (s *Snapshot) Attributes() []Attribute { return s.attributes }

// Attributes returns those that the store had when the build began.
func (b *Build) Attributes() []Attribute { return attributesOf(b.writer.Manifest) }

// Remember makes an attribute one of the store's, if it is not yet, and notes the header that it is read from.
func (b *Build) Remember(name, header string) error {
	if err := CheckAttributeName(name); err != nil {
		return err
	}
	number, err := b.writer.AttributeNumber(name)
	if err == nil {
		b.writer.Attributes[number].Header = header
	}
	return err
}

func attributesOf(manifest *folder.Manifest) (attributes []Attribute) {
	for number, attribute := range manifest.Attributes {
		attributes = append(attributes, Attribute{attribute.Name, attribute.Header, manifest.AttributeValues(number)})
	}
	return attributes
}

// attributeCodes maps a segment's values of each attribute to the store's.
func attributeCodes(attributes []Attribute, entry *folder.Segment) (mappings [scan.MaxAttributes]collect.Mapping) {
	for number, values := range entry.Attributes {
		all := attributes[number].Values
		for i := 0; i < len(values) && len(values) < len(all); i++ {
			code, _ := slices.BinarySearch(all, values[i])
			mappings[number] = append(mappings[number], int32(code))
		}
	}
	return mappings
}

var attributeName = regexp.MustCompile(`^[a-z_][a-z0-9_]{0,62}$`)

// otherColumns are those of the tables that do not come from scans, and PostgreSQL's system columns. An attribute
// with one of these names would make queries that work today ambiguous.
var otherColumns = []string{
	"stop_code", "stop_name", "stop_lat", "stop_lon", "zone_id", "parent_station", "agency_id", "route_short_name",
	"route_long_name", "route_type", "first_stop_id", "last_stop_id", "stop_count", "meters", "geometry",
	"tableoid", "ctid", "xmin", "xmax", "cmin", "cmax",
}

// CheckAttributeName returns an error unless an attribute can have the name.
func CheckAttributeName(name string) error {
	if !attributeName.MatchString(name) {
		return fmt.Errorf("an attribute cannot be called %q: use up to 63 lower-case letters, digits and underscores, starting with a letter", name)
	}
	taken := slices.Contains(otherColumns, name)
	for table := range scan.TableLimit {
		for column := range scan.ColumnCount {
			taken = taken || table.NameOf(column) == name
		}
	}
	if taken {
		return fmt.Errorf("an attribute cannot be called %s, as a table has a column of that name; give it another with NAME=HEADER", name)
	}
	return nil
}
