package programme

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/bidsim/bidsim/internal/solver/highs"
	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// ErrInfeasible is the error, from any solver, of a programme that no point satisfies.
var ErrInfeasible = simplex.ErrInfeasible

// HiGHS solves programmes. It loads only what has changed since the last solve,
// which so starts hot. It belongs to the goroutine that made it.
type HiGHS struct {
	// A mixed-integer solve ends within the relative Gap of its bound, or at a Target cost
	// unless that is 0. They are set before the first solve.
	Gap, Target float64
	// EasilyMet says that feasible points are not hard to find, which spares a search for one.
	EasilyMet bool

	model *highs.Model

	// What the model holds.
	programme                        *Programme
	changes                          changes
	variables, integers, constraints int
	// parts is by sum.
	parts [][]int32

	lower, upper []float64
}

// NewHiGHS returns a solver that must be closed.
func NewHiGHS(lib *highs.Library) *HiGHS { return &HiGHS{model: lib.NewModel()} }

// Close frees the solver.
func (h *HiGHS) Close() { h.model.Close() }

// Solve returns the optimal value of each variable. If ctx ends after a
// mixed-integer solve has found a feasible point, Solve returns the best one, and
// a *highs.Stopped that holds the bound.
func (h *HiGHS) Solve(ctx context.Context, p *Programme) ([]float64, error) {
	err := h.run(ctx, p)
	if _, stopped := errors.AsType[*highs.Stopped](err); err != nil && !stopped {
		return nil, err
	}
	values, _, readErr := h.model.Solution()
	if readErr != nil {
		return nil, readErr
	}
	return values, err
}

// Bound returns a cost that no point can beat, after a Solve that gave these values.
func (h *HiGHS) Bound(values []float64) (bound float64) {
	if h.integers > 0 {
		return h.model.Bound()
	}
	for v, cost := range h.programme.numbers.Cost {
		bound += cost * values[v]
	}
	return bound
}

// Basis returns an optimal basis of a linear programme.
func (h *HiGHS) Basis(ctx context.Context, p *Programme) (simplex.Basis, error) {
	if err := h.run(ctx, p); err != nil {
		return simplex.Basis{}, err
	}
	columns, rows, err := h.model.Basis()
	if err == nil && len(columns) != len(rows) {
		err = errors.New("HiGHS returned an incomplete basis")
	}
	for i, position := range rows {
		rows[i] = p.numbers.Active[position]
	}
	return simplex.Basis{Columns: columns, Rows: rows}, err
}

func (h *HiGHS) run(ctx context.Context, p *Programme) error {
	if h.programme != p || h.changes.layout != p.changes.layout || h.model.Abandoned() {
		h.startAgain(p)
	}
	h.loadChanges(p)
	h.loadVariables(p)
	if err := h.loadConstraints(ctx, p); err != nil {
		return err
	}
	err := h.model.Solve(ctx)
	switch {
	case err == nil || ctx.Err() != nil:
		return err
	case errors.Is(err, highs.ErrInfeasible):
		return ErrInfeasible
	}
	if name := p.findNaN(); name != "" {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

func (h *HiGHS) startAgain(p *Programme) {
	h.model.Reset()
	h.model.SetOption("mip_rel_gap", h.Gap)
	h.model.SetOption("objective_target", cmp.Or(h.Target, math.Inf(-1)))
	if h.EasilyMet {
		h.model.SkipFeasibilityJump()
	}
	*h = HiGHS{Gap: h.Gap, Target: h.Target, EasilyMet: h.EasilyMet, model: h.model, programme: p, changes: p.changes, parts: make([][]int32, p.numbers.Groups)}
	for v, sum := range p.numbers.Group {
		if sum != alone {
			h.parts[sum] = append(h.parts[sum], int32(v))
		}
	}
}

func (h *HiGHS) loadChanges(p *Programme) {
	n := &p.numbers
	if h.changes.costs != p.changes.costs {
		h.model.SetCosts(0, n.Cost[:h.variables])
	}
	if h.changes.bounds != p.changes.bounds {
		h.model.SetColumnBounds(0, n.Lower[:h.variables], n.Upper[:h.variables])
	}
	if h.changes.constraintBounds != p.changes.constraintBounds {
		h.lower, h.upper = h.lower[:0], h.upper[:0]
		for _, c := range n.Active[:h.constraints] {
			h.lower = append(h.lower, n.RowLower[c])
			h.upper = append(h.upper, n.RowUpper[c])
		}
		h.model.SetRowBounds(0, h.lower, h.upper)
	}
	h.changes = p.changes
}

func (h *HiGHS) loadVariables(p *Programme) {
	n := &p.numbers
	h.model.AddColumns(n.Cost[h.variables:], n.Lower[h.variables:], n.Upper[h.variables:])
	for _, v := range p.integers[h.integers:] {
		h.model.SetInteger(int(v))
	}
	h.variables = len(n.Cost)
	h.integers = len(p.integers)
}

func (h *HiGHS) loadConstraints(ctx context.Context, p *Programme) error {
	n := &p.numbers
	var rows highs.Rows
	for _, c := range n.Active[h.constraints:] {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows.Begin(n.RowLower[c], n.RowUpper[c])
		e := &p.expressions[c]
		for _, term := range e.terms {
			h.addTerm(&rows, term)
		}
		for i, weight := range n.Rows[c] {
			h.addTerm(&rows, e.weighed.At(i).Times(weight))
		}
	}
	h.model.AddRows(&rows)
	h.constraints = len(n.Active)
	return nil
}

func (h *HiGHS) addTerm(rows *highs.Rows, t Term) {
	if !t.isSum {
		rows.Term(int(t.index), t.coefficient)
		return
	}
	for _, v := range h.parts[t.index] {
		rows.Term(int(v), t.coefficient)
	}
}
