// Package testfeed writes a small made-up feed for tests of the readers.
package testfeed

import (
	"archive/zip"
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// Files maps file names to their contents.
type Files map[string]string

// Feed returns a feed that runs on the weekdays of March 2025 in New York, with some files replaced.
// It has a run that overtakes another, a loop, a trip with frequencies that leaves from a station's
// platform, trips on both sides of midnight, an id with leading zeros, and codes that are not unique.
func Feed(replaced Files) Files {
	files := Files{
		"agency.txt": "agency_name,agency_timezone\nHarbour Lines,America/New_York\n",
		"stops.txt": `stop_id,stop_code,stop_name,stop_lat,stop_lon,parent_station
A,101,Arsenal,40.5,-74.5,
B,102,Bakery,40.6,-74.4,
C,103,Café,40.7,-74.3,
D,104,Docks,40.8,-74.2,
E,300,Elm north,40.9,-74.1,
F,300,Elm south,40.9,-74.1,
ST,,Station,41,-74,
P1,200,Platform 1,41,-74,ST
P2,200,Platform 2,41,-74,ST
007,,Zoo,41.1,-73.9,
`,
		"routes.txt": "route_id,route_short_name,route_type\nR1,1,3\nLOOP,L,3\nM,Metro,1\nN,Night,3\nX1,X,3\nX2,X,3\n",
		"calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n" +
			"WK,1,1,1,1,1,0,0,20250301,20250331\n",
		"trips.txt": `route_id,service_id,trip_id,direction_id
R1,WK,slow,0
R1,WK,fast,0
R1,WK,later,0
LOOP,WK,loop,
M,WK,metro,0
M,WK,back,1
N,WK,night,0
N,WK,dawn,1
X1,WK,x1,0
X2,WK,x2,0
`,
		"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nmetro,07:00:00,08:00:00,600\n",
		"stop_times.txt":  stopTimes,
	}
	maps.Copy(files, replaced)
	return files
}

const stopTimes = `trip_id,stop_sequence,stop_id,arrival_time,departure_time
slow,10,A,08:00:00,08:00:00
slow,20,B,08:10:00,08:10:00
slow,30,C,08:20:00,08:20:00
fast,10,A,08:02:00,08:02:00
fast,20,B,08:06:00,08:06:00
fast,30,C,08:10:00,08:10:00
later,10,A,08:30:00,08:30:00
later,20,B,08:40:00,08:40:00
later,30,C,08:50:00,08:50:00
loop,1,A,09:00:00,09:00:00
loop,2,B,09:10:00,09:10:00
loop,3,C,09:20:00,09:20:00
loop,4,A,09:30:00,09:30:00
loop,5,B,09:40:00,09:40:00
loop,6,D,09:50:00,09:50:00
metro,1,P1,00:00:00,00:00:00
metro,2,C,00:05:00,00:05:00
metro,3,007,00:10:00,00:10:00
back,1,007,10:00:00,10:00:00
back,2,P2,10:10:00,10:10:00
night,1,A,23:50:00,23:50:00
night,2,B,24:30:00,24:30:00
night,3,C,24:40:00,24:40:00
dawn,1,D,00:00:10,00:00:10
dawn,2,A,00:10:00,00:10:00
x1,1,E,12:00:00,12:00:00
x1,2,A,12:10:00,12:10:00
x2,1,F,12:00:00,12:00:00
x2,2,A,12:10:00,12:10:00
`

// Write writes the files to a new temporary folder and returns its path.
func (f Files) Write(t testing.TB) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range f {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// Zip returns the files as a zip, each name after the prefix.
func (f Files) Zip(t testing.TB, prefix string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		member, err := archive.Create(prefix + name)
		if err == nil {
			_, err = member.Write([]byte(f[name]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

// WriteFile writes one file to a new temporary folder and returns its path.
func WriteFile(t testing.TB, name, content string) string {
	t.Helper()
	return filepath.Join(Files{name: content}.Write(t), name)
}
