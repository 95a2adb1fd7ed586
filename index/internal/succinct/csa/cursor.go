package csa

// Ψ is stored as gaps, in frames of 32 values of varying length. Only every so many frames have a sample, which gives
// their first value and where their bytes start. So a value costs one sample and the decoding of the frames from there
// up to it, and what is slow is the two cache misses: the sample, and then the frame that it points to.
//
// A cursor saves both where reads move forward a little, by going on from the frame that it holds. Its invariant:
// offset is where frame starts in the data, and values has that frame's first values, all of them if a later frame of
// the same sample may be asked for next.

// cursor holds one decoded frame of Ψ.
type cursor struct {
	psi           *psi
	frame, offset int // frame is -1 at first
	values        [frameSize]uint32
	fetched       byte // keeps the compiler from dropping the loads of fetch
}

// load decodes a whole frame.
func (c *cursor) load(frame int) {
	if frame != c.frame {
		c.advance(frame, frameSize, c.psi.sampleAt(frame>>c.psi.sampleFrames()))
	}
}

// advance decodes the first count values of a frame, given the sample before it. The frame after can only follow
// a whole one.
func (c *cursor) advance(frame, count int, from sample) {
	p := c.psi
	first, before := frame>>p.sampleFrames()<<p.sampleFrames(), from.value-1
	// Go on from the frame held if it lies between the sample and the one wanted. Otherwise start at the sample.
	if first <= c.frame && c.frame < frame {
		c.frame, c.offset, before = c.frame+1, c.offset+p.frameLength(c.offset), c.values[frameSize-1]
	} else {
		c.frame, c.offset = first, int(from.offset)
	}
	for ; c.frame < frame; c.frame++ {
		p.decodeFrame(c.values[:], c.offset, before)
		c.offset, before = c.offset+p.frameLength(c.offset), c.values[frameSize-1]
	}
	p.decodeFrame(c.values[:count], c.offset, before)
}

// bracket narrows rows whose values ascend to the stretch between samples where they reach a target. The first row
// whose value is at least the target is in it, or is its end.
func (p *psi) bracket(rows Range, target uint32) Range {
	if rows.Start >= rows.End {
		return rows
	}
	// Only the samples after the first row's are sure to be in the range.
	low := rows.Start >> p.sampleShift
	for size := (rows.End-1)>>p.sampleShift - low + 1; size > 1; size -= size / 2 {
		if uint32(p.samples.Get(low+size/2))&p.mask < target {
			low += size / 2
		}
	}
	return Range{max(rows.Start, low<<p.sampleShift), min(rows.End, (low+1)<<p.sampleShift)}
}

// scan returns the first of some rows whose value is at least a target, or their end.
func (c *cursor) scan(rows Range, target uint32) int {
	for row := rows.Start; row < rows.End; {
		c.load(row >> frameShift)
		for end := min(rows.End, row|(frameSize-1)+1); row < end; row++ {
			if c.values[row&(frameSize-1)] >= target {
				return row
			}
		}
	}
	return rows.End
}

// lookahead is how many frames are fetched before the first is decoded. Their loads do not depend on each other,
// so they wait for memory together.
const lookahead = 32

// fetch brings sampled frames into the cache. Without it, reading all of a Madrid-sized month's legs takes about 7% longer.
func (c *cursor) fetch(samples []sample) {
	data, sum := c.psi.data, byte(0)
	for _, s := range samples {
		sum += data[s.offset] + data[s.offset+3*choicesBytes]
	}
	c.fetched = sum
}

// search narrows each range, whose values ascend, to the rows whose values are from first up to limit. It bisects the
// samples and then scans frames: O(log samples + sampling) a range. The ranges go through each stage together, so
// that their cache misses overlap.
func (p *psi) search(ranges []Range, first, limit uint32) {
	c := cursor{psi: p, frame: -1}
	var brackets [lookahead]Range
	var samples [lookahead]sample
	for ; len(ranges) > 0; ranges = ranges[min(lookahead, len(ranges)):] {
		some := ranges[:min(lookahead, len(ranges))]
		for i, rows := range some {
			samples[i] = p.sampleAt((rows.Start + rows.End - 1) / 2 >> p.sampleShift)
		}
		for i, rows := range some {
			brackets[i] = p.bracket(rows, first)
			samples[i] = p.sampleAt(brackets[i].Start >> p.sampleShift)
		}
		c.fetch(samples[:len(some)])
		for i, rows := range some {
			start := c.scan(brackets[i], first)
			// Most patterns have few rows, so the end is looked for beside the start before it is searched for.
			end := c.scan(Range{start, brackets[i].End}, limit)
			if end == brackets[i].End {
				end = c.scan(p.bracket(Range{end, rows.End}, limit), limit)
			}
			some[i] = Range{start, end}
		}
	}
}

func (p *psi) decode(dst []uint32, start int) {
	c := cursor{psi: p, frame: -1}
	for len(dst) > 0 {
		c.load(start >> frameShift)
		count := copy(dst, c.values[start&(frameSize-1):])
		dst, start = dst[count:], start+count
	}
}

// follow sets dst[i] to Ψ of rows[i]. It takes a few frames at a time, in three passes: find their samples, fetch their
// bytes, and decode each only as far as its last row that is wanted. A row is read before its place in dst is written.
func (p *psi) follow(dst, rows []uint32) {
	c := cursor{psi: p, frame: -1}
	// A visit is to the ascending rows of one frame. It ends where the next starts.
	var starts [lookahead + 1]int
	var samples [lookahead]sample
	for len(rows) > 0 {
		visits, taken := 1, 1
		for ; taken < len(rows) && visits <= lookahead; taken++ {
			starts[visits] = taken
			row, previous := rows[taken], rows[taken-1]
			// Without a branch: a new visit starts if the frame differs, or if the row is before the last.
			visits += int(min((row^previous)>>frameShift|(row-previous)>>31, 1))
		}
		if visits > lookahead {
			visits, taken = lookahead, taken-1
		}
		starts[visits] = taken
		for i, start := range starts[:visits] {
			samples[i] = p.sampleAt(int(rows[start] >> p.sampleShift))
		}
		c.fetch(samples[:visits])
		for i, start := range starts[:visits] {
			end := starts[i+1]
			last := rows[end-1]
			count := int(last&(frameSize-1)) + 1
			if p.sampleFrames() > 0 && end < len(rows) && rows[end]>>p.sampleShift == last>>p.sampleShift {
				count = frameSize
			}
			c.advance(int(last>>frameShift), count, samples[i])
			for k, row := range rows[start:end] {
				dst[start+k] = c.values[row&(frameSize-1)]
			}
		}
		dst, rows = dst[taken:], rows[taken:]
	}
}
