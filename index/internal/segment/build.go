package segment

import (
	"cmp"
	"fmt"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/network"
	"ridewire/index/internal/storefile"
	"ridewire/index/internal/trips"
	"ridewire/index/internal/vehicles"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// CheckSettings returns an error unless Put can build with the settings.
func CheckSettings(settings folder.Settings) error {
	_, _, err := optionsOf(settings)
	return err
}

func optionsOf(settings folder.Settings) (t trips.Options, v vehicles.Options, err error) {
	t = trips.Options{PsiSampling: settings.PsiSampling, RRRSampling: settings.RRRSampling}
	for v.Form = acumm.Sliced; v.Form.Valid(); v.Form++ {
		if v.Form.String() == settings.AcumM {
			return t, v, t.Check()
		}
	}
	return t, v, fmt.Errorf("AcumM can be sliced, plain or differential, not %q", settings.AcumM)
}

// Source is what segments are built from, besides their days.
type Source struct {
	Schedule *network.Compiled
	// Stored is what PutSchedule returned for the schedule.
	Stored   storefile.Reference
	Settings folder.Settings
}

// Put builds and writes the segment of some days, which must ascend by date.
func Put(w *folder.Writer, source Source, days []*transit.Day) (folder.Segment, error) {
	attributes, err := attributeNames(w, days)
	if err != nil {
		return folder.Segment{}, err
	}
	p, sections, err := build(source, days, attributes)
	if err != nil {
		return folder.Segment{}, err
	}
	file, err := w.Put(namePart(days[0].Date)+namePart(days[len(days)-1].Date), ".segment", sections...)
	if err != nil {
		return folder.Segment{}, err
	}
	return p.describe(file, source.Stored), nil
}

func namePart(date transit.Date) string { return date.String() + "_" }

func build(source Source, days []*transit.Day, attributes []string) (p parts, sections []storefile.Section, err error) {
	tripOptions, vehicleOptions, err := optionsOf(source.Settings)
	if err != nil {
		return p, nil, err
	}
	built, err := source.Schedule.Build(days)
	if err != nil {
		return p, nil, err
	}
	p.network = built.Network
	var tripData trips.Sections
	var vehicleSections []vehicles.Section
	err = both(func() (err error) {
		if tripData, err = trips.Build(built, days, attributes, tripOptions); err == nil {
			p.trips, err = trips.Open(tripData, p.network)
		}
		return err
	}, func() (err error) {
		vehicleSections, err = vehicles.Build(built, days, vehicleOptions)
		return err
	})
	if err != nil {
		return p, nil, err
	}
	sections = []storefile.Section{{Name: calendarSection, Data: built.CalendarBytes()}, {Name: tripsSection, Data: tripData.Trips}}
	if tripData.Attributes != nil {
		sections = append(sections, storefile.Section{Name: attributesSection, Data: tripData.Attributes})
	}
	if sources := encodeSources(built, days); sources != nil {
		sections = append(sections, storefile.Section{Name: sourcesSection, Data: sources})
	}
	byName := map[string][]byte{}
	for _, section := range vehicleSections {
		sections, byName[section.Name] = append(sections, storefile.Section(section)), section.Data
	}
	p.vehicles, err = vehicles.Open(p.network, func(name string) []byte { return byName[name] })
	return p, sections, err
}

// both runs two jobs side by side.
func both(first, second func() error) error {
	jobs, errs := [2]func() error{first, second}, [2]error{}
	parallel.Run(len(jobs), len(jobs), func(_, job int) bool {
		errs[job] = jobs[job]()
		return true
	})
	return cmp.Or(errs[:]...)
}

// parts are a segment's structures.
type parts struct {
	network  *network.Network
	trips    *trips.Index
	vehicles *vehicles.Index
}

// describe returns the manifest's entry for the segment.
func (p parts) describe(file, schedule storefile.Reference) folder.Segment {
	options := p.trips.Options()
	entry := folder.Segment{
		File: file, Schedule: schedule, Rows: map[string]int64{}, Bounds: map[string][2]int64{},
		Settings: folder.Settings{PsiSampling: options.PsiSampling, RRRSampling: options.RRRSampling, AcumM: p.vehicles.Form().String()},
	}
	for table := scan.Journeys; table < scan.TableLimit; table++ {
		count, bounds := p.vehicles.RowCount, p.vehicles.Bounds
		if table.HoldsTrips() {
			count, bounds = p.trips.RowCount, p.trips.Bounds
		}
		entry.Rows[table.String()] = count(table)
		for column, name := range boundedColumns {
			if table.Has(column) {
				entry.Bounds[name] = [2]int64{bounds(column).First, bounds(column).Last}
			}
		}
	}
	entry.Attributes = p.trips.AttributeValues()
	for day := range p.network.DayCount() {
		entry.Days = append(entry.Days, p.describeDay(day))
	}
	return entry
}

func (p parts) describeDay(day int) folder.Day {
	trips, legs := p.trips.DayCounts(day)
	d := folder.Day{Date: p.network.Date(day), Trips: int64(trips), Legs: int64(legs), Counted: p.vehicles.HasCounts(day)}
	for line := range p.network.LineCount() {
		journeys := int64(len(p.network.Timetable(line, day)))
		d.Journeys += journeys
		d.Calls += journeys * int64(len(p.network.Stops(line)))
	}
	return d
}
