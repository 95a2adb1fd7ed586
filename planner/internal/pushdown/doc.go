// Package pushdown rewrites a plan, for one run on one snapshot, so that the index does as much of it as can be proven
// safe. Whatever is left stays in the plan: slower, never wrong. The rules, in the order that they run:
//
//	fold.go             parameters, constants and self-contained subqueries become values
//	repeats.go          an aggregate that the query has twice is computed once
//	onescan.go          a join within a call, a journey or a trip becomes one scan
//	exists.go           so does an EXISTS or an IN
//	lookups.go          a join to a small table on its key becomes functions of the other side's columns
//	sets.go             the keys found on the selective side of any other join filter the other side
//	differences.go      a leg's ride time, and the stops that it rides, become columns
//	filter.go           conditions become disjoint boxes of codes
//	runs.go             trips and journeys are read whole where a window or an aggregate stays within one
//	aggregate.go        a table under an aggregate is read already grouped, by the keys that the query looks at
//	labels.go           a key that joins texts together gives way to its parts
//	representatives.go  values of a key that the query cannot tell apart are grouped as one
//	top.go, having.go   a limit, or a bound on an extreme, lets the index leave out groups
//
// Planning costs time by the size of the query and of the small tables, and by the number of a column's different
// values where a condition must be tried on each. It never costs time by the rows of a ridership table, except for
// the subqueries that it computes.
//
// # An example
//
//	SELECT zone_id, avg(boardings - alightings) FROM stop_boardings JOIN stops USING (stop_id)
//	WHERE extract(isodow FROM service_date) < 6 GROUP BY 1
//
// No two stops have one stop_id, so the join becomes a function: zone_id is zone_id(row_of_stops(stop_id)), and the
// rows are those where row_of_stops(stop_id) is not NULL. Both conditions are now of one column, and are tried on each
// of its values. The first holds for every stop and goes; the second leaves the box {service_date: 3–7, 10–14, …}.
//
// The aggregate looks at stop_id, so that is the scan's one key. The invariant of a grouped scan is that all rows of
// a group fare alike in every filter, join and key above it. The difference is linear in boardings and alightings,
// so its sum follows from their sums, and they need not be keys. The query sees nothing of a stop but its zone, so
// the scan adds all the stops of a zone together under the first of them:
//
//	Aggregate by zone_id(row_of_stops(stop_id)): sum(sum(boardings) - sum(alightings)) / sum(count(*))
//	  Scan of stop_boardings in that box, by stop_id in 4 kinds: sum(boardings), sum(alightings), count(*)
//
// Four rows leave the index, however many calls the month has.
package pushdown
