package clearing

import (
	"math"
	"slices"

	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// Smaller rates of change are rounding, and would make a singular basis.
const minRate = 1e-9

// A violation is a row, or a place among the marginal columns, that is out of its range.
type violation struct {
	index          int
	size           float64
	isRow, tooHigh bool
}

// A step is one way to shrink a violation: moving a node's cursor, or freeing a tight row.
type step struct {
	// price is for each unit of violation removed.
	price float64
	// effect is the violation removed by a MW more. It is negative where a MW less helps.
	effect float64
	// index is a node, or a place among the tight rows.
	index int32
	isRow bool
}

// pivot removes a violation by the cheapest steps. Those that are used up move to their
// other bound, and the last one enters the basis. If that might take a price as far as the
// value of lost load, it brings the reliefs into play instead.
func (w *walker) pivot(worst violation) error {
	reach := w.listSteps(worst)
	withReliefs := w.inPlay == len(w.buses)
	for at := len(w.steps)/2 - 1; at >= 0; at-- {
		siftDown(w.steps, at)
	}
	for left, next := worst.size, &w.steps[0]; ; siftDown(w.steps, 0) {
		reached := w.priceBound
		switch reached.add(reach, -next.price); {
		case !withReliefs && (math.IsInf(next.price, 1) || w.reliefsMatter(reached)):
			w.needReliefs = true
			return nil
		case math.IsInf(next.price, 1):
			return simplex.ErrInfeasible
		case next.isRow:
			r := w.tight[next.index]
			if left -= next.effect * (w.rows[r].nudgedHigh - w.rows[r].nudgedLow); left <= primalTolerance {
				w.leave(worst)
				w.tight, w.sides[r] = slices.Delete(w.tight, int(next.index), int(next.index)+1), slack
				return nil
			}
			w.sides[r], next.price, w.shared.current = atLow+atHigh-w.sides[r], math.Inf(1), false
		default:
			at, move := w.cursor[next.index], int32(1)
			if next.effect < 0 {
				at, move = at-1, -1
			}
			if left -= math.Abs(next.effect) * w.slots[at].width; left <= primalTolerance {
				w.leave(worst)
				w.marginal = append(w.marginal, w.slots[at].column)
				return nil
			}
			w.cursor[next.index] += move
			next.price = (w.slots[at+move].price - w.prices[next.index]) / next.effect
		}
	}
}

// siftDown restores a heap, whose cheapest step is first, after the one at a place has risen.
func siftDown(steps []step, at int) {
	moving := steps[at]
	for child := 2*at + 1; child < len(steps); child = 2*at + 1 {
		if child+1 < len(steps) {
			child += numeric.Indicator(steps[child+1].price < steps[child].price)
		}
		if !(steps[child].price < moving.price) {
			break
		}
		steps[at], at = steps[child], child
	}
	steps[at] = moving
}

// listSteps returns a bound on how far any node's price falls for each unit of a step's.
func (w *walker) listSteps(worst violation) (reach spread) {
	// The violation shrinks by weights[i] for each unit more of tight row i, and grows by
	// rates[node] for each MW more at a node.
	sign := 1.0
	if worst.tooHigh {
		sign = -1
	}
	var own []float64
	if worst.isRow {
		own = w.byRow[worst.index*w.nodeStride:]
		reach.add(w.rows[worst.index].weighs, -sign)
		for i, node := range w.marginalNodes {
			w.weights[i] = sign * own[node]
		}
	} else {
		clear(w.weights)
		w.weights[worst.index] = sign
	}
	w.lu.SolveTransposed(w.weights)
	w.combineTight(w.rates, w.weights)
	rates := w.rates[:w.inPlay]
	if worst.isRow {
		for node, weight := range own[:len(rates)] {
			rates[node] -= sign * weight
		}
	}
	for _, node := range w.marginalNodes {
		rates[node] = 0
	}
	if !worst.isRow {
		// The column goes to the bound that it passed, and its neighbours may take over.
		node := w.marginalNodes[worst.index]
		if rates[node] = sign; worst.tooHigh {
			w.cursor[node]++
			w.gaps[node][0] = w.slots[w.cursor[node]].price - w.prices[node]
		}
	}
	steps := w.nodeSteps(rates, worst.size)
	for i, r := range w.tight {
		effect := w.weights[i]
		if w.sides[r] == atHigh {
			effect = -effect
		}
		if effect > minRate && int(r) >= w.balances {
			steps = append(steps, step{math.Abs(w.duals[i]) / effect, effect, int32(i), true})
		}
	}
	steps = append(steps, step{price: math.Inf(1)}) // reached if nothing helps enough
	w.steps = steps
	reach.add(w.reachOf(w.weights), 1)
	return reach
}

// nodeSteps leaves out the steps that are dearer than one which would be enough by itself.
func (w *walker) nodeSteps(rates []float64, needed float64) []step {
	steps, gaps, enough := w.steps[:0], w.gaps[:len(rates)], math.Inf(1)
	for node, rate := range rates {
		back := numeric.Indicator(rate > 0) // to the slot before, where a MW less helps
		if gap, size := gaps[node][back], math.Abs(rate); gap < enough*size && size > minRate {
			steps = append(steps, step{price: gap / size, effect: -rate, index: int32(node)})
			if size*w.slots[int(w.cursor[node])-back].width >= needed {
				enough = gap / size
			}
		}
	}
	return steps
}

// leave holds what was violated at the bound that it passed.
func (w *walker) leave(worst violation) {
	w.pivots++
	w.factored = false
	if !worst.isRow {
		w.marginal = slices.Delete(w.marginal, worst.index, worst.index+1)
		return
	}
	w.tight, w.sides[worst.index] = append(w.tight, int32(worst.index)), atLow
	if worst.tooHigh {
		w.sides[worst.index] = atHigh
	}
}
