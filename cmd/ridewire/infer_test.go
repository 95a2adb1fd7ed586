package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

func readRecords(t *testing.T, path string) (records []map[string]string) {
	rows, err := csv.NewReader(strings.NewReader(readText(t, path))).ReadAll()
	noError(t, err)
	for _, row := range rows[1:] {
		record := map[string]string{}
		for i, name := range rows[0] {
			record[name] = row[i]
		}
		records = append(records, record)
	}
	return records
}

// accuracy returns the shares of taps on their true journeys and at their true stops, and of a card's consecutive taps
// that are rightly joined or parted.
func accuracy(t *testing.T, tapsFile, legsFile string) (journeys, stops, joins float64) {
	taps, legsOf := readRecords(t, tapsFile), map[int][]map[string]string{}
	for _, leg := range readRecords(t, legsFile) {
		line, err := strconv.Atoi(leg["source_line"])
		noError(t, err)
		legsOf[line-2] = append(legsOf[line-2], leg)
	}
	count := func(total *float64, isRight bool) {
		if isRight {
			*total++
		}
	}
	previous, pairs := map[string]int{}, 0.0
	for i, tap := range taps {
		legs := legsOf[i]
		if legs == nil {
			continue
		}
		var tripIDs []string
		for _, leg := range legs {
			tripIDs = append(tripIDs, leg["trip_id"])
		}
		count(&journeys, strings.Join(tripIDs, "|") == tap["true_trip_id"])
		count(&stops, legs[len(legs)-1]["alighting_stop_id"] == tap["true_alighting_stop_id"])
		cardDay := tap["rider_id"] + legs[0]["service_date"]
		if k, isSeen := previous[cardDay]; isSeen && tap["rider_id"] != "" {
			pairs++
			count(&joins, (taps[k]["true_rider_trip"] == tap["true_rider_trip"]) == (legsOf[k][0]["rider_trip_id"] == legs[0]["rider_trip_id"]))
		}
		previous[cardDay] = i
	}
	return journeys / float64(len(taps)), stops / float64(len(taps)), joins / pairs
}

func TestInferenceFindsTheSimulatedTruth(t *testing.T) {
	// The town's riders between gates also take buses from one tram station to another, which inference does not expect.
	for form, least := range map[string][3]float64{"stops": {0.97, 0.7, 0.93}, "positions": {0.95, 0.7, 0.93}, "gates": {0.85, 0.97, 0.97}} {
		t.Run(form, func(t *testing.T) {
			t.Chdir(t.TempDir())
			succeed(t, "simulate", ".", "--tap-form", form, "--from", "2025-03-27", "--days", "5", "--trips", "3000")
			succeed(t, "infer", "--gtfs", "gtfs.zip", "--taps", "taps.csv", "--out", "legs.csv")
			journeys, stops, joins := accuracy(t, "taps.csv", "legs.csv")
			if !(journeys >= least[0] && stops >= least[1] && joins >= least[2]) {
				t.Errorf("true journeys %.3f, stops %.3f and joins %.3f; want at least %v", journeys, stops, joins, least)
			}

			// Other names for the cards, and one core, change nothing: so the legs hold nothing of the ids.
			renamed := regexp.MustCompile(`(?m)^c(\d+),`).ReplaceAllString(readText(t, "taps.csv"), "${1}x,")
			noError(t, os.WriteFile("renamed.csv", []byte(renamed), 0o600))
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			succeed(t, "infer", "--gtfs", "gtfs.zip", "--taps", "renamed.csv", "--out", "again.csv")
			if readText(t, "again.csv") != readText(t, "legs.csv") {
				t.Error("the legs depend on the cards' ids or the number of cores")
			}

			succeed(t, "build", "direct", "--gtfs", "gtfs.zip", "--taps", "taps.csv")
			succeed(t, "build", "by-file", "--gtfs", "gtfs.zip", "--legs", "legs.csv", "--attribute", "alighting_method", "--max-rejected", "0")
			if succeed(t, "export", "direct") != succeed(t, "export", "by-file") {
				t.Error("build --taps stores other legs than infer writes")
			}
		})
	}
}

func TestAFailedInferenceLeavesItsFileAlone(t *testing.T) {
	feed, err := filepath.Abs("testdata/build/base-feed")
	noError(t, err)
	t.Chdir(t.TempDir())
	noError(t, os.WriteFile("legs.csv", []byte("earlier"), 0o600))
	noError(t, os.WriteFile("taps.csv", []byte("route_id,boarding_stop_id,boarding_time\nbus,mill,2025-03-03 08:00\nbus,mill,2025-03-03 15:00\n"), 0o600))
	runCommand(t, []string{"!", "infer", "--gtfs", feed, "--taps", "taps.csv", "--out", "legs.csv"})
	files, _ := filepath.Glob("*")
	if rejects := readText(t, "legs.csv.rejects.csv"); readText(t, "legs.csv") != "earlier" || len(files) != 3 || !strings.Contains(rejects, "taps.csv,3,the time is too far") {
		t.Errorf("left %q, with the rejects\n%s", files, rejects)
	}
}
