package gtfs

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"ridewire/ingest/internal/shape"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// drawing gathers what a feed says about one shape_id. It lasts only until that feed's lines have their hops.
type drawing struct {
	id string
	// marks has the shape_dist_traveled of its trips' calls, which they mostly share.
	marks map[visit]float32
	// courses are those whose commonest shape it is. Only if there are any are its points read.
	courses []*course
	points  []shapePoint
}

type visit struct{ stop, sequence int32 }

type shapePoint struct {
	transit.Point
	sequence int32
	mark     float32
}

// course is a line of one feed, with its commonest shape.
type course struct {
	tripID string // of a trip on that shape
	runs   int    // on that shape
	hops   []transit.Hop
}

// commoner returns the course that a line of two feeds takes. Either may be nil.
func commoner(a, b *course) *course {
	if a == nil || b != nil && b.hops != nil && (a.hops == nil || b.runs > a.runs) {
		return b
	}
	return a
}

// drawingOf returns nil for a blank shape_id.
func (r *reader) drawingOf(id []byte) *drawing {
	if r.drawings == nil {
		r.drawings = map[string]*drawing{}
	}
	if !tabular.IsMissing(id) && r.drawings[string(id)] == nil {
		r.drawings[string(id)] = &drawing{id: string(id), marks: map[visit]float32{}}
	}
	return r.drawings[string(id)]
}

// noteMark keeps the least mark of a visit, so that the order of the rows does not matter.
func (d *drawing) noteMark(c call, row *tabular.Row, field tabular.Field) {
	if d == nil || len(row.Bytes(field)) == 0 {
		return
	}
	mark, at := markOf(row, field), visit{c.stop(), c.sequence}
	if known, isKnown := d.marks[at]; !isKnown || mark < known {
		d.marks[at] = mark
	}
}

// markOf returns NaN for a shape_dist_traveled that cannot be read. It is only a hint, and not worth a warning.
func markOf(row *tabular.Row, field tabular.Field) float32 {
	mark, err := row.Degrees(field)
	if err != nil {
		return float32(math.NaN())
	}
	return float32(mark)
}

// followShapes gives each listing its course. Shapes are optional, so no fault in them stops a build.
func (r *reader) followShapes() error {
	r.chooseShapes()
	err := r.readShapes()
	if err != nil {
		r.warnings.Say("the shapes of %s cannot be read, so its lines are straight: %v", r.name, err)
	}
	for _, id := range slices.Sorted(maps.Keys(r.drawings)) {
		if err == nil && r.ctx.Err() == nil {
			r.fit(r.drawings[id])
		}
		*r.drawings[id] = drawing{} // templates still point to it
	}
	return r.ctx.Err()
}

// chooseShapes finds the shape that most of each line's runs have, and of equals the first by id.
func (r *reader) chooseShapes() {
	type lineKey struct {
		routeID          string
		direction, stops int32
	}
	type poll struct {
		course
		winner *drawing
		votes  map[*drawing]int
	}
	var sequences interner
	var stops []int32
	var inOrder []*poll
	polls := map[lineKey]*poll{}
	for _, id := range slices.Sorted(maps.Keys(r.templates)) {
		t := r.templates[id]
		if t.drawing == nil {
			continue
		}
		stops = stops[:0]
		for _, c := range t.calls {
			stops = append(stops, c.stop())
		}
		sequence, _ := sequences.of(stops)
		for i, l := range t.listings {
			key := lineKey{l.routeID, l.direction, sequence}
			if polls[key] == nil {
				polls[key] = &poll{votes: map[*drawing]int{}}
				inOrder = append(inOrder, polls[key])
			}
			p := polls[key]
			p.votes[t.drawing] += len(t.starts)
			if runs := p.votes[t.drawing]; runs > p.runs || runs == p.runs && t.drawing.id < p.winner.id {
				p.winner, p.tripID, p.runs = t.drawing, id, runs
			}
			t.listings[i].course = &p.course
		}
	}
	for _, p := range inOrder {
		p.winner.courses = append(p.winner.courses, &p.course)
	}
}

var shapesFile = &file{name: "shapes", required: 4, Schema: tabular.Schema{
	Fields: []string{"shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence", "shape_dist_traveled"},
}}

func (r *reader) readShapes() error {
	const shapeID, latitude, longitude, pointSequence, distance = 0, 1, 2, 3, 4
	if len(r.drawings) == 0 {
		return nil
	}
	return r.scan(shapesFile, func(row *tabular.Row) error {
		d := r.drawings[string(row.Bytes(shapeID))]
		if d == nil || d.courses == nil {
			return nil
		}
		lat, latErr := row.Degrees(latitude)
		lon, lonErr := row.Degrees(longitude)
		sequence, sequenceErr := row.Int(pointSequence)
		if cmp.Or(latErr, lonErr, sequenceErr) == nil && math.Abs(lat) <= 90 && math.Abs(lon) <= 180 {
			d.points = append(d.points, shapePoint{transit.Point{Lat: lat, Lon: lon}, sequence, markOf(row, distance)})
		} else {
			r.warnings.Count("points of shapes skipped, as their coordinates or sequence cannot be read", row.Place())
		}
		return nil
	})
}

// fit cuts a shape into the hops of each of its courses.
func (r *reader) fit(d *drawing) {
	slices.SortStableFunc(d.points, func(a, b shapePoint) int { return cmp.Compare(a.sequence, b.sequence) })
	points := make([]shape.Place, len(d.points))
	for i, p := range d.points {
		points[i] = shape.Place{Point: p.Point, Mark: float64(p.mark)}
	}
	path := shape.New(points)
	for _, c := range d.courses {
		c.hops = path.Hops(r.stopsOn(d, r.templates[c.tripID].calls))
		example := fmt.Sprintf("shape %s of trip %s", d.id, c.tripID)
		switch {
		case len(points) == 0:
			r.warnings.Count("lines left straight because shapes.txt lacks their shape", example)
		case c.hops == nil:
			r.warnings.Count("lines left straight because their shape does not go by their stops in order", example)
		}
	}
}

func (r *reader) stopsOn(d *drawing, calls []call) []shape.Place {
	stops := make([]shape.Place, len(calls))
	for i, c := range calls {
		stop := r.stops[r.calledStops.ids[c.stop()]]
		stops[i] = shape.Place{Point: transit.Point{Lat: stop.Lat, Lon: stop.Lon}, Mark: math.NaN()}
		if mark, isKnown := d.marks[visit{c.stop(), c.sequence}]; isKnown {
			stops[i].Mark = float64(mark)
		}
	}
	return stops
}

// follow gives a line the hops of the commonest course that its trips have, whichever feed they come from.
func (b *builder) follow(line int32, c *course) {
	if c == nil {
		return
	}
	b.courses[line] = commoner(b.courses[line], c)
	b.feed.Schedule.Lines[line].Hops = b.courses[line].hops
}
