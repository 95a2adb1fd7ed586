// Package vehicles stores what happened on one segment's journeys, and scans the tables journeys, stop_boardings
// and journey_load.
//
// Each line has AcumM matrices of its journeys by its stop positions, and the segment has roll-ups: a few small stored
// aggregates. A scan takes each box by the cheapest method that can answer it; see plan.
//
// # An example
//
// A line with three stops runs twice a day, and the segment has two days. These are its boardings:
//
//	                    position 1   position 2   position 3
//	Monday   07:40           4            1            0          leaving at 07:40, 07:55 and 08:10
//	         07:50           2            3            0                     07:50, 08:05 and 08:20
//	Tuesday  07:40           5            0            0
//	         07:50           1            2            0
//
// Rows are in order of date and departure, so a date is a range of rows, and so is a stretch of time at one position.
//
//	sum on Tuesday         byRanges   one window, rows 3 and 4 by all positions: 8, whatever its size
//	maximum by position    byMasks    a column of 64 journeys is a few bit planes, whose maximum takes a word
//	                                  operation for each: 5, 3 and 0
//	sum by hour            byCells    the hour differs from journey to journey, so each cell goes to its place in a
//	                                  grid. The places follow from the timetable, which both days share, so they are
//	                                  worked out once: 07 has 4+1+2+5+0+1, and 08 has 3+2. See fold.go.
//	the rows themselves    byRows     each block is decoded, and written a journey at a time
//
// Loads are not stored. They are the running sum of boardings less alightings, which is carried along a block's 64
// journeys at once.
package vehicles
