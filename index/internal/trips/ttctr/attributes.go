package ttctr

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"unicode/utf8"

	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/succinct/wavelet"
	"ridewire/internal/transit"
)

// attribute is a kept column of the legs. Like a journey's number, a leg's code is at the alighting row from which Ψ
// leads to the leg. So the rows that a search finds for some trips or transfers are a stretch of the matrix too.
type attribute struct {
	values []string        // sorted; code 0 is NULL, and code i+1 is values[i]
	codes  *wavelet.Matrix // nil if there are no values
	all    wavelet.Set
}

// attributeCoder gives legs the segment's codes of their values.
type attributeCoder struct {
	values [][]string // by the store's number of the attribute, as far as the last that has any
	days   [][]dayCodes
}

// dayCodes is one attribute of one day, with the segment's code for each of the day's own.
type dayCodes struct {
	number int
	*transit.Attribute
	recode []uint16
}

func newAttributeCoder(names []string, days []*transit.Day) (*attributeCoder, error) {
	c := &attributeCoder{values: make([][]string, len(names)), days: make([][]dayCodes, len(days))}
	for i, day := range days {
		for k := range day.Attributes {
			a := &day.Attributes[k]
			number := slices.Index(names, a.Name)
			used, err := usedValues(a, len(day.Legs))
			if err != nil {
				return nil, fmt.Errorf("the attribute %s of %s %w", a.Name, day.Date, err)
			}
			if len(used) > 0 {
				c.values[number] = append(c.values[number], used...)
				c.days[i] = append(c.days[i], dayCodes{number: number, Attribute: a})
			}
		}
	}
	for number, values := range c.values {
		slices.Sort(values)
		c.values[number] = slices.Compact(values)
		if count := len(c.values[number]); count > transit.MaxAttributeValues {
			return nil, fmt.Errorf("the attribute %s has %d values, and may have %d", names[number], count, transit.MaxAttributeValues)
		}
	}
	for len(c.values) > 0 && len(c.values[len(c.values)-1]) == 0 {
		c.values = c.values[:len(c.values)-1]
	}
	for _, attributes := range c.days {
		for k := range attributes {
			a := &attributes[k]
			a.recode = make([]uint16, len(a.Values)+1)
			for i, value := range a.Values {
				place, _ := slices.BinarySearch(c.values[a.number], value)
				a.recode[i+1] = uint16(place + 1)
			}
		}
	}
	return c, nil
}

// usedValues returns the values that some leg has, so that a segment's bytes depend on its legs alone.
func usedValues(a *transit.Attribute, legs int) (values []string, err error) {
	if len(a.Codes) != legs || legs > 0 && int(slices.Max(a.Codes)) > len(a.Values) {
		return nil, errors.New("does not have one of its values for each leg")
	}
	used := make([]bool, len(a.Values)+1)
	for _, code := range a.Codes {
		used[code] = true
	}
	for i, value := range a.Values {
		if !used[i+1] {
			continue
		}
		if value == "" || !utf8.ValidString(value) {
			return nil, fmt.Errorf("has the value %q, which is not text", value)
		}
		values = append(values, value)
	}
	return values, nil
}

// code sets the codes of one of a day's legs. Those of attributes that the day lacks stay as they are.
func (c *attributeCoder) code(dst []uint16, day, leg int) {
	for _, a := range c.days[day] {
		dst[a.number] = a.recode[a.Codes[leg]]
	}
}

// HasAttributes reports whether any leg has a value of any attribute.
func (d *Draft) HasAttributes() bool { return len(d.attributeValues) > 0 }

// WriteAttributes writes what ReadAttributes reads.
func (d *Draft) WriteAttributes(w *pack.Writer, names []string, options Options) {
	w.Int(len(d.attributeValues))
	for number, values := range d.attributeValues {
		pack.WriteSlice(w, []byte(names[number]))
		w.Int(len(values))
		for _, value := range values {
			pack.WriteSlice(w, []byte(value))
		}
		if len(values) > 0 {
			wavelet.New(slices.Clone(d.attributeCodes[number]), bits.Len(uint(len(values))), options.RRRSampling).Write(w)
		}
	}
}

// ReadAttributes adds the attributes to an index that Read returned.
func (x *Index) ReadAttributes(r *pack.Reader) {
	for count := r.Int(); len(x.attributes) < count && r.Require(count <= transit.MaxAttributes, "there are too many attributes"); {
		var a attribute
		x.attributeNames = append(x.attributeNames, string(pack.ReadSlice[byte](r)))
		for values := r.Int(); len(a.values) < values && r.Err() == nil; {
			a.values = append(a.values, string(pack.ReadSlice[byte](r)))
		}
		if len(a.values) > 0 {
			a.codes, a.all = wavelet.Read(r), wavelet.NewSet(nil, len(a.values)+1, func(int) bool { return true })
			r.Require(a.codes.Len() == x.LegCount() && slices.IsSorted(a.values), "an attribute is not of these trips")
			x.attributeFields |= AttributeField(len(x.attributes))
		}
		x.attributes = append(x.attributes, a)
	}
}

// AttributeValues returns the sorted values of each attribute, as far as the last that has any.
func (x *Index) AttributeValues() (values [][]string) {
	for _, a := range x.attributes {
		values = append(values, a.values)
	}
	return values
}

// AttributeFields returns the fields of the attributes that have values. Every other is NULL throughout.
func (x *Index) AttributeFields() Fields { return x.attributeFields }

// findAttributes reads the attributes among some fields for the legs that Ψ leads to from some alighting rows.
func (r *Reader) findAttributes(fields Fields, alightings []uint32) {
	fields &= r.index.attributeFields
	if fields == 0 {
		return
	}
	places, first := Resize(&r.places, len(alightings)), uint32(r.index.firstRows[Change])
	for i, row := range alightings {
		places[i] = row - first
	}
	for number, a := range r.index.attributes {
		if fields&AttributeField(number) != 0 {
			r.decoder.Reset(a.codes)
			r.decoder.Gather(Resize(&r.Attributes[number], len(places)), places)
		}
	}
	r.decoder.Reset(r.index.days)
}

func (x *Index) verifyAttributes() error {
	for number, a := range x.attributes {
		if a.codes == nil {
			continue
		}
		if err := a.codes.Verify(); err != nil {
			return err
		}
		// The set reaches as far as any code can, so that one with no value is not taken for a member.
		known := wavelet.NewSet(nil, 1<<wavelet.MaxWidth, func(code int) bool { return code <= len(a.values) })
		if a.codes.Count(0, a.codes.Len(), known) != a.codes.Len() {
			return fmt.Errorf("a leg has a code of %s that stands for no value", x.attributeNames[number])
		}
	}
	return nil
}
