// Package flow rounds a circulation: amounts on the edges of a graph, with as much going into each node as out.
//
// Every amount goes to one of the two whole numbers next to it, and the balance at each node stays. A node cannot have
// exactly one edge with a fraction, so a walk along such edges must close a cycle. Sending flow round the cycle until
// one of its edges is whole keeps every balance, and takes no edge past a whole number. Each cycle finishes an edge for
// good, so the cost is the number of edges times the length of a cycle.
package flow

// Graph is a circulation being built. Its zero value is ready.
type Graph[Node comparable] struct {
	nodes   map[Node]int
	numbers map[[2]int]int
	ends    [][2]int
	amounts []int64
}

// Add adds to the edge from one node to another, and returns its number.
func (g *Graph[Node]) Add(from, to Node, amount int64) int {
	if g.nodes == nil {
		g.nodes, g.numbers = map[Node]int{}, map[[2]int]int{}
	}
	ends := [2]int{g.number(from), g.number(to)}
	edge, isKnown := g.numbers[ends]
	if !isKnown {
		edge, g.numbers[ends] = len(g.ends), len(g.ends)
		g.ends, g.amounts = append(g.ends, ends), append(g.amounts, 0)
	}
	g.amounts[edge] += amount
	return edge
}

func (g *Graph[Node]) number(node Node) int {
	number, isKnown := g.nodes[node]
	if !isKnown {
		number = len(g.nodes)
		g.nodes[node] = number
	}
	return number
}

// Round returns the edges' amounts as multiples of a unit. The first edge goes to the nearest one.
// The result depends only on the calls of Add and their order.
func (g *Graph[Node]) Round(unit int64) []int64 {
	w := walk{ends: g.ends, amounts: g.amounts, unit: unit, edgesAt: make([][]int, len(g.nodes)), depth: make([]int, len(g.nodes))}
	for edge, ends := range g.ends {
		if w.fraction(edge) != 0 {
			w.edgesAt[ends[0]], w.edgesAt[ends[1]] = append(w.edgesAt[ends[0]], edge), append(w.edgesAt[ends[1]], edge)
		}
	}
	for node := range w.edgesAt {
		w.from(node)
	}
	return g.amounts
}

// walk is a path that visits no node twice, along edges that have fractions.
type walk struct {
	ends    [][2]int
	amounts []int64
	unit    int64
	edgesAt [][]int // may still list edges that have become whole
	steps   []step
	depth   []int // for a node that a step leaves, one more than that step's place; otherwise 0
}

type step struct{ from, edge int }

func (w *walk) fraction(edge int) int64 { return (w.amounts[edge]%w.unit + w.unit) % w.unit }

// from cancels cycles until a node has only whole edges.
func (w *walk) from(node int) {
	for {
		cameBy := -1
		if len(w.steps) > 0 {
			cameBy = w.steps[len(w.steps)-1].edge
		}
		edge := w.way(node, cameBy)
		if edge < 0 { // only at the start, as any other node has the fraction of cameBy to balance
			return
		}
		w.steps = append(w.steps, step{node, edge})
		w.depth[node], node = len(w.steps), w.ends[edge][0]+w.ends[edge][1]-node
		if first := w.depth[node] - 1; first >= 0 {
			w.cancel(w.steps[first:])
			for _, s := range w.steps[first:] {
				w.depth[s.from] = 0
			}
			w.steps = w.steps[:first]
		}
	}
}

// way returns an edge with a fraction that a node has besides one, or -1.
func (w *walk) way(node, besides int) int {
	edges := w.edgesAt[node]
	for len(edges) > 0 && w.fraction(edges[0]) == 0 {
		edges = edges[1:]
	}
	for len(edges) > 1 && w.fraction(edges[1]) == 0 {
		edges[1], edges = edges[0], edges[1:]
	}
	w.edgesAt[node] = edges
	for _, edge := range edges {
		if edge != besides {
			return edge
		}
	}
	return -1
}

// cancel sends flow round a cycle, in the direction that changes it less or that takes the first edge to its nearest.
func (w *walk) cancel(cycle []step) {
	forward, backward, forced := w.unit, w.unit, 0
	for _, s := range cycle {
		up, down, sign := w.unit-w.fraction(s.edge), w.fraction(s.edge), 1
		if up > down {
			sign = -1
		}
		if w.ends[s.edge][0] != s.from {
			up, down, sign = down, up, -sign
		}
		forward, backward = min(forward, up), min(backward, down)
		if s.edge == 0 {
			forced = sign
		}
	}
	amount := forward
	if forced < 0 || forced == 0 && backward < forward {
		amount = -backward
	}
	for _, s := range cycle {
		if w.ends[s.edge][0] == s.from {
			w.amounts[s.edge] += amount
		} else {
			w.amounts[s.edge] -= amount
		}
	}
}
