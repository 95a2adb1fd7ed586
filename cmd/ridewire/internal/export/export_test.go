package export

import (
	"errors"
	"io"
	"strings"
	"testing"

	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

func TestRows(t *testing.T) {
	schedule, days := testcity.Small()
	schedule.Stops[3].ID = `D, "main"`
	saturday := days[2]
	saturday.Counts = []transit.Count{{Boardings: 4, Load: transit.Absent}, {Journey: 2, Position: 2, Alightings: 1, Load: -3}}
	for want, newWriter := range map[string]func(io.Writer) *Writer{
		`1,1,2025-03-08,1,out-0800,A,1,B,2,08:00:00
2,1,2025-03-08,1,back-2350,"D, ""main""",1,A,4,23:50:00
`: func(out io.Writer) *Writer { return Legs(out, nil) },
		`2025-03-08,1,out-0800,A,1,08:00:00,4,0,,
2025-03-08,1,back-2350,B,3,24:10:00,0,1,-3,1
`: Counts,
	} {
		var out strings.Builder
		err := newWriter(&out).Write(schedule, saturday)
		if header, rows, _ := strings.Cut(out.String(), "\n"); err != nil || rows != want || strings.Count(header, ",") != 9 {
			t.Errorf("got error %v and\n%s\nwant\n%s", err, &out, want)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	schedule, days := testcity.Small()
	reader, writer := io.Pipe()
	if err := errors.Join(reader.Close(), Legs(writer, nil).Write(schedule, days[0])); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
