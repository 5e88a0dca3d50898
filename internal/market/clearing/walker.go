package clearing

import (
	"context"
	"math"
	"slices"

	"github.com/bidsim/bidsim/internal/solver/dense"
	"github.com/bidsim/bidsim/internal/solver/formulation"
	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// The tolerances are far tighter than a general solver's, so that an hour ends at the
// same basis from any start. They widen if a solve drags on, which is how rounding shows
// in an ill-conditioned hour.
const (
	primalTolerance = 1e-10
	dualTolerance   = 1e-11
	pivotsPerDecade = 200
	maxWidening     = 1e4
)

// A walker follows one market's optimum from hour to hour, by the dual simplex method on
// merit orders (Fourer, 1985). Its basis is the marginal columns, and as many rows that are
// tight. It keeps no running totals, so an answer depends on the final basis alone.
type walker struct {
	meritOrder
	*rowSet
	pivots int

	marginal, tight []int32
	// sides is by row.
	sides    []side
	lu       dense.LU
	factored bool

	// load is nudged.
	load float64
	// Only the first nodes are in play. The reliefs are left out while no price can reach
	// the value of lost load, unless the hour has called for them.
	inPlay                  int
	reliefsSet, needReliefs bool
	// calm spans the prices that call on none.
	calm spread
	// used lists the nodes of the reliefs that are not marginal, and not at zero.
	used []int32
	// duals is by tight row, and priceBound spans all that they can make of any price.
	duals      []float64
	priceBound spread
	// prices and supply are by node. mw, and marginalNodes, are by marginal column.
	prices, supply, mw []float64
	marginalNodes      []int32
	// gaps is by node: how far its price is from the offers after and before its cursor.
	gaps [][2]float64
	// resting is by row: the activity of the suppliers, without the marginal columns.
	resting []float64

	// spent and spilled are the suppliers' too.
	spent, spilled float64

	outcome   Outcome
	shared    sharedOutcome
	hub       hubPricing
	landmarks [landmarkPrices][]landmark

	// Scratch: moving is by row, rates by node, and weights by tight row.
	moving, rates, weights, amounts []float64
	picks                           []int32
	steps                           []step
	given                           []Affine
}

// A side is the bound at which a row is held.
type side int8

const (
	slack side = iota
	atLow
	atHigh
)

func newWalker(m *Market, rows *rowSet) *walker {
	size := dense.Padded(len(m.buses) + 1)
	w := &walker{
		meritOrder: newMeritOrder(m), rowSet: rows,
		prices: make([]float64, size), supply: make([]float64, size), rates: make([]float64, size),
		gaps:    make([][2]float64, len(m.buses)),
		outcome: *newOutcome(m), calm: calmPrices(m),
	}
	w.hub = newHubPricing(&w.meritOrder, rows)
	return w
}

func calmPrices(m *Market) spread {
	limit := m.Rules.ValueOfLostLoad*(1-1e-9) - 2*maxRankShift
	if slices.ContainsFunc(m.reliefs, func(r relief) bool { return r.spills }) {
		return spread{-limit, limit}
	}
	return spread{math.Inf(-1), limit}
}

func (w *walker) reliefsMatter(prices spread) bool {
	return prices.low <= w.calm.low || prices.high >= w.calm.high
}

func (w *walker) startHour(h *Hours, hour int) {
	w.meritOrder.startHour(h.Price[hour], hour)
	w.load, w.reliefsSet, w.needReliefs = h.Load[hour]+formulation.LoadNudge, false, false
}

// restart takes up another basis.
func (w *walker) restart(marginal, tight []int32) {
	w.fitRows()
	clear(w.sides)
	w.marginal, w.tight, w.factored = append(w.marginal[:0], marginal...), append(w.tight[:0], tight...), false
	for _, r := range tight {
		w.sides[r] = atLow
	}
}

// fitRows makes room for the rows that any market has added.
func (w *walker) fitRows() {
	if count := len(w.rows); len(w.sides) < count {
		w.sides = append(w.sides, make([]side, count-len(w.sides))...)
		w.resting = simplex.Resize(w.resting, dense.Padded(count))
		w.moving = simplex.Resize(w.moving, dense.Padded(count))
	}
}

// optimize pivots to the hour's optimal basis. It stops soon after ctx ends.
func (w *walker) optimize(ctx context.Context) error {
	w.fitRows()
	for pivot, widening := 1, 1.0; pivot < 10*pivotsPerDecade+20*len(w.rows); pivot++ {
		if pivot%pivotsPerDecade == 0 {
			widening = min(10*widening, maxWidening)
		}
		if !w.factored && !w.factor() {
			break
		}
		w.findPrices()
		w.follow(widening * dualTolerance)
		worst := w.findOutputs()
		if worst.size <= widening*primalTolerance && w.passesScreen() {
			return nil
		}
		if w.checkRows(&worst); worst.size <= widening*primalTolerance {
			if !w.enforceOverloaded(w.supply[:w.inPlay], w.load) {
				return nil
			}
			w.fitRows()
			pivot, widening = 0, 1
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := w.pivot(worst); err != nil {
			return err
		}
	}
	return simplex.ErrStalled
}

// factor puts the basis in an order that does not depend on how it was reached.
func (w *walker) factor() bool {
	slices.Sort(w.marginal)
	for i := 1; i < len(w.tight); i++ {
		for j := i; j > 0 && w.rows[w.tight[j]].rank < w.rows[w.tight[j-1]].rank; j-- {
			w.tight[j], w.tight[j-1] = w.tight[j-1], w.tight[j]
		}
	}
	k := len(w.tight)
	if cap(w.mw) < k {
		w.mw, w.duals, w.weights = make([]float64, 2*k), make([]float64, 2*k), make([]float64, 2*k)
	}
	w.mw, w.duals, w.weights = w.mw[:k], w.duals[:k], w.weights[:k]
	w.marginalNodes = w.marginalNodes[:0]
	for _, column := range w.marginal {
		w.marginalNodes = append(w.marginalNodes, w.market.nodeOf[column])
	}
	matrix := w.lu.Reset(k)
	for i, r := range w.tight {
		weights, line := w.byRow[int(r)*w.nodeStride:], matrix[i*k:][:k]
		for c, node := range w.marginalNodes {
			line[c] = weights[node]
		}
	}
	w.factored, w.shared.current = w.lu.Factor(), false
	return w.factored
}

func (w *walker) findPrices() {
	for i, column := range w.marginal {
		w.duals[i] = w.slots[w.slotOf[column]].price
	}
	w.lu.SolveTransposed(w.duals)
	w.priceBound, w.inPlay = w.reachOf(w.duals), w.market.suppliers
	if w.needReliefs || w.reliefsMatter(w.priceBound) {
		if w.inPlay = len(w.buses); !w.reliefsSet {
			w.setReliefs(w.load)
			w.reliefsSet = true
		}
	}
	w.combineTight(w.prices, w.duals)
}

// reachOf bounds what a weighted sum of the tight rows gives at any node.
func (w *walker) reachOf(weights []float64) (bound spread) {
	for i, r := range w.tight {
		bound.add(w.rows[r].weighs, weights[i])
	}
	return bound
}

// combineTight fills a list by node with a weighted sum of the tight rows.
func (w *walker) combineTight(byNode, weights []float64) {
	dense.Combine(byNode[:dense.Padded(w.inPlay)], w.byRow, w.nodeStride, w.tight, weights)
}

// follow moves each cursor to its node's price, and each tight row to the side that its dual asks for.
func (w *walker) follow(tolerance float64) {
	slots := w.slots
	cursors, prices, supply := w.cursor[:w.inPlay], w.prices[:w.inPlay], w.supply[:w.inPlay]
	for i, node := range w.marginalNodes {
		cursors[node] = w.slotOf[w.marginal[i]]
		prices[node] = slots[cursors[node]].price
	}
	gaps := w.gaps[:len(cursors)]
	var spent, spilled float64
	for node, at := range cursors {
		s, low, high := &slots[at], prices[node]-tolerance, prices[node]+tolerance
		if s.price < low || s.previous > high {
			cursors[node] = moved(slots, at, low, high)
			s = &slots[cursors[node]]
		}
		gaps[node][0], gaps[node][1] = s.price-prices[node], prices[node]-s.previous
		supply[node] = s.below
		spent, spilled = spent+s.spent, spilled+s.spilled
	}
	w.spent, w.spilled = spent, spilled
	for _, node := range w.marginalNodes {
		supply[node] -= slots[cursors[node]].lower
	}
	w.used = w.used[:0]
	for node := w.market.suppliers; node < len(supply); node++ {
		if supply[node] != 0 {
			w.used = append(w.used, int32(node))
		}
	}
	for i, r := range w.tight {
		if dual := w.duals[i]; dual > tolerance && w.sides[r] != atLow || dual < -tolerance && w.sides[r] != atHigh {
			w.sides[r] = atLow + atHigh - w.sides[r]
			w.shared.current = w.shared.current && int(r) < w.balances
		}
	}
}

// findOutputs solves for the marginal columns, and returns the one that is furthest out of its range.
func (w *walker) findOutputs() (worst violation) {
	dense.Combine(w.resting, w.byNode, w.rowStride, w.inOrder[:w.market.suppliers], w.supply)
	for i, r := range w.tight {
		row := &w.rows[r]
		bound := row.nudgedLow
		if w.sides[r] == atHigh {
			bound = row.nudgedHigh
		}
		w.mw[i] = row.demand.At(w.load) + bound - w.resting[r]
		for _, node := range w.used {
			w.mw[i] -= w.byRow[int(r)*w.nodeStride+int(node)] * w.supply[node]
		}
	}
	w.lu.Solve(w.mw)
	for i, node := range w.marginalNodes {
		s, mw := &w.slots[w.cursor[node]], w.mw[i]
		w.supply[node] += mw
		if under := s.lower - mw; under > worst.size {
			worst = violation{index: i, size: under}
		} else if over := mw - (s.lower + s.width); over > worst.size {
			worst = violation{index: i, size: over, tooHigh: true}
		}
	}
	return worst
}

func (w *walker) passesScreen() bool {
	if w.screen == nil || w.inPlay > w.market.suppliers {
		return false
	}
	w.supply[w.inPlay] = w.load
	return w.screen.Holds(w.supply[:w.inPlay+1])
}

// checkRows replaces worst with any row that is further out of its range.
func (w *walker) checkRows(worst *violation) {
	picks, amounts := w.marginalNodes, w.mw
	if len(w.used) > 0 {
		w.picks, w.amounts = append(append(w.picks[:0], picks...), w.used...), append(w.amounts[:0], amounts...)
		for _, node := range w.used {
			w.amounts = append(w.amounts, w.supply[node])
		}
		picks, amounts = w.picks, w.amounts
	}
	dense.Combine(w.moving, w.byNode, w.rowStride, picks, amounts)
	for r := range w.rows {
		row := &w.rows[r]
		value := w.resting[r] + w.moving[r] - row.demand.At(w.load)
		if under := row.nudgedLow - value; under > worst.size && w.sides[r] == slack {
			*worst = violation{index: r, isRow: true, size: under}
		} else if over := value - row.nudgedHigh; over > worst.size && w.sides[r] == slack {
			*worst = violation{index: r, isRow: true, size: over, tooHigh: true}
		}
	}
}
