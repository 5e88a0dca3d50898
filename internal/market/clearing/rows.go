package clearing

import (
	"math"

	"github.com/bidsim/bidsim/internal/solver/dense"
	"github.com/bidsim/bidsim/internal/solver/formulation"
)

// A row holds the weighted sum of the buses' injections, less demand, from low to high.
// It is an island's balance, or a limit that has been broken at some time.
type row struct {
	limit   formulation.Limit
	rank    int
	weights []float64
	// load is the same weighted sum of the buses' loads.
	demand, load                     Affine
	low, high, nudgedLow, nudgedHigh float64
	// weighs spans its weights on the nodes.
	weighs spread
}

// A spread is the numbers from low to high.
type spread struct{ low, high float64 }

// add widens s to span its sums with a multiple of another's numbers.
func (s *spread) add(other spread, multiple float64) {
	if multiple < 0 {
		other.low, other.high = other.high, other.low
	}
	s.low += multiple * other.low
	s.high += multiple * other.high
}

// A rowSet is the network as some nodes see it. The markets of one Clearer that have
// the same nodes share one, and so the limits that any of them has found to matter.
type rowSet struct {
	*Grid
	buses []int
	// rows starts with the balances.
	rows     []row
	balances int
	rowOf    map[formulation.Limit]int32
	served   Affine
	// Both matrices hold each row's weight on each node: one row by row, and one node by node.
	byRow, byNode         []float64
	nodeStride, rowStride int
	// inOrder counts up from 0, to pick the first so many vectors of a matrix.
	inOrder []int32
	// screen checks every balance and line of a small network, given the suppliers' injections
	// and then the load factor. There it is several times quicker than a power flow.
	screen *dense.Polyhedron

	// Scratch: by bus, and by branch.
	injections, flows, flowRates []float64
	excesses                     []formulation.Excess
}

func newRowSet(m *Market) *rowSet {
	g := m.Grid
	s := &rowSet{
		Grid: g, buses: m.buses, balances: len(g.Islands()), rowOf: map[formulation.Limit]int32{}, nodeStride: dense.Padded(len(m.buses)),
		injections: make([]float64, len(g.Load)), flows: make([]float64, g.Branches()), flowRates: make([]float64, g.Branches()),
	}
	for node := range m.buses {
		s.inOrder = append(s.inOrder, int32(node))
	}
	for island, weights := range g.Islands() {
		demand := g.IslandDemand(island)
		s.served.Add(demand, 1)
		s.add(row{rank: island, weights: weights, demand: demand, load: demand, nudgedLow: formulation.IslandNudge, nudgedHigh: formulation.IslandNudge})
	}
	s.screen = newScreen(s, m.suppliers)
	return s
}

// enforce returns a limit's row, which it adds if need be.
func (s *rowSet) enforce(limit formulation.Limit) int32 {
	if r, known := s.rowOf[limit]; known {
		return r
	}
	r := row{limit: limit, rank: s.Rank(limit), weights: s.Weights(limit), demand: s.DemandUnder(limit)}
	r.load = Affine{Base: r.demand.Base + s.LoopFlowUnder(limit), Slope: r.demand.Slope}
	r.low, r.high = s.Range(limit)
	r.nudgedLow, r.nudgedHigh = r.low-s.Leeway(limit), r.high+s.Leeway(limit)
	s.rowOf[limit] = int32(len(s.rows))
	s.add(r)
	return s.rowOf[limit]
}

func (s *rowSet) add(r row) {
	at := len(s.rows)
	if at == s.rowStride {
		stride := dense.Padded(at + 1 + at/4)
		wider := make([]float64, stride*len(s.buses))
		for node := range s.buses {
			copy(wider[node*stride:], s.byNode[node*at:][:at])
		}
		s.byNode, s.rowStride = wider, stride
	}
	s.byRow = append(s.byRow, make([]float64, s.nodeStride)...)
	r.weighs = spread{math.Inf(1), math.Inf(-1)}
	for node, bus := range s.buses {
		weight := r.weights[bus]
		s.byRow[at*s.nodeStride+node], s.byNode[node*s.rowStride+at] = weight, weight
		r.weighs = spread{min(r.weighs.low, weight), max(r.weighs.high, weight)}
	}
	s.rows = append(s.rows, r)
}

// transfer fills flows with what the nodes' injections put on each branch.
func (s *rowSet) transfer(byNode, flows []float64) {
	clear(s.injections)
	for node, mw := range byNode {
		s.injections[s.buses[node]] += mw
	}
	s.Flow.Transfer(s.injections, flows)
}

// findFlows fills s.flows, given the nodes' injections.
func (s *rowSet) findFlows(byNode []float64, load float64) {
	s.transfer(byNode, s.flows)
	s.SubtractDemand(s.flows, load)
}

// enforceOverloaded adds rows for the limits that are broken most, and reports whether any was.
func (s *rowSet) enforceOverloaded(byNode []float64, load float64) bool {
	s.findFlows(byNode, load)
	s.excesses = s.Excesses(s.excesses, s.flows, func(limit formulation.Limit, mw float64) bool {
		_, known := s.rowOf[limit]
		return known || mw <= s.Leeway(limit)
	})
	for _, excess := range s.excesses {
		s.enforce(excess.Limit)
	}
	return len(s.excesses) > 0
}

const maxScreenSize = 1 << 15

// newScreen returns nil for a network that is too large, or has N-1 limits.
func newScreen(s *rowSet, suppliers int) *dense.Polyhedron {
	lines := s.Limited()
	if s.Secured() || (s.balances+len(lines))*suppliers > maxScreenSize {
		return nil
	}
	screen := dense.NewPolyhedron(suppliers + 1)
	weights := make([]float64, suppliers+1)
	add := func(demand Affine, low, high float64) {
		weights[suppliers] = -demand.Slope
		// A nearer end for a range that has none keeps the other end sharp.
		const farMW = 1e4
		low, high = max(low, min(high, 0)-farMW), min(high, max(low, 0)+farMW)
		screen.Add(weights, demand.Base+low-primalTolerance, demand.Base+high+primalTolerance)
	}
	for i, r := range s.rows[:s.balances] {
		copy(weights, s.byRow[i*s.nodeStride:])
		add(r.demand, r.nudgedLow, r.nudgedHigh)
	}
	flows := make([][]float64, suppliers)
	for node := range flows {
		flows[node] = make([]float64, s.Branches())
		s.transfer(append(make([]float64, node), 1), flows[node])
	}
	for _, branch := range lines {
		for node := range flows {
			weights[node] = flows[node][branch]
		}
		limit := formulation.Limit{Branch: branch, Outage: formulation.Intact}
		low, high := s.Range(limit)
		add(s.Demand(branch), low-s.Leeway(limit), high+s.Leeway(limit))
	}
	return screen
}
