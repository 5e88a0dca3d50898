package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/memory"
	"github.com/bidsim/bidsim/internal/solver/formulation"
	"github.com/bidsim/bidsim/internal/solver/programme"
)

// An affineLoss gives each scenario's loss as an affine function of a decision x.
type affineLoss interface {
	losses(x, into []float64)
	// gradient returns that of the weighted sum of some scenarios' losses.
	gradient(scenarios []int, weights []float64) []float64
}

// columnLoss is base + the sum of x[j]*columns[j]. A nil column is zero.
type columnLoss struct {
	base    []float64
	columns [][]float64
}

func (l *columnLoss) losses(x, into []float64) {
	copy(into, l.base)
	for j, column := range l.columns {
		if column != nil && x[j] != 0 {
			floats.AddScaled(into, x[j], column)
		}
	}
}

func (l *columnLoss) gradient(scenarios []int, weights []float64) []float64 {
	gradient := make([]float64, len(l.columns))
	for j, column := range l.columns {
		for i := 0; column != nil && i < len(scenarios); i++ {
			gradient[j] += weights[i] * column[scenarios[i]]
		}
	}
	return gradient
}

// cuttingPlanes minimises mean loss and CVaR over a polytope. CVaR is the greatest
// mean over any tail's worth of scenarios, so each such tail gives a valid cut,
// and the few that matter are found one at a time. Cuts serve every later goal.
type cuttingPlanes struct {
	programme *programme.Programme
	solver    *programme.HiGHS
	// variables are the decision.
	variables programme.Variables
	cvar      *formulation.CVaR

	loss    affineLoss
	level   float64
	integer bool

	meanGradient []float64
	meanAtZero   float64
	// The programme counts money in this unit, which keeps its numbers near 1,000.
	unit float64

	losses []float64
	tail   tailFinder
	seen   []point
	// mostCuts is how many the memory holds.
	mostCuts float64
	// contested may be nil.
	contested *contested
}

// A point is a decision within the polytope, and its score.
type point struct {
	x     []float64
	score Score
}

var errCutLimit = errors.New("the search reached its limit on cuts")

// newCuttingPlanes takes over a solver, and a polytope whose variables, all bounded, are the decision.
func newCuttingPlanes(
	solver *programme.HiGHS, polytope *programme.Programme, loss affineLoss, scenarios int, level float64,
) *cuttingPlanes {
	solver.EasilyMet = true
	p := &cuttingPlanes{programme: polytope, solver: solver, variables: polytope.Variables(), loss: loss, level: level}
	p.losses = make([]float64, scenarios)
	// A cut is dense, and the programme and the solver each keep copies of it.
	const bytesPerTerm = 150
	p.mostCuts = memory.Available(1) / (bytesPerTerm * float64(p.variables.Len()))
	all := make([]int, scenarios)
	for i := range all {
		all[i] = i
	}
	p.meanGradient = loss.gradient(all, slices.Repeat([]float64{1 / float64(scenarios)}, scenarios))
	zero := make([]float64, p.variables.Len())
	loss.losses(zero, p.losses)
	p.meanAtZero = floats.Sum(p.losses) / float64(scenarios)
	p.unit = max(floats.Norm(p.losses, 1)/float64(scenarios), floats.Norm(p.meanGradient, math.Inf(1)), 1) / 1000
	p.cvar = formulation.AddCVaR(polytope, p.variables, p.unit)
	p.cutAt(zero)
	return p
}

func (p *cuttingPlanes) close() { p.solver.Close() }

// cutAt scores x, and adds the cut that is exact there.
func (p *cuttingPlanes) cutAt(x []float64) Score {
	p.loss.losses(x, p.losses)
	score := p.tail.score(Goal{Level: p.level}, p.losses)
	if p.contested != nil {
		p.contested.cut()
	} else {
		p.cvar.AddCut(x, score.CVaR, p.loss.gradient(p.tail.scenarios, p.tail.weights))
	}
	return score
}

// visit records a point of the polytope as a candidate for every goal.
func (p *cuttingPlanes) visit(x []float64) { p.seen = append(p.seen, point{x, p.cutAt(x)}) }

func (p *cuttingPlanes) tolerance(s Score) float64 {
	relative := 1e-9
	if p.integer {
		relative = 1e-8 // HiGHS holds a mixed-integer programme's rows less tightly
	}
	return relative * (1000*p.unit + math.Abs(s.MeanLoss) + math.Abs(s.CVaR))
}

// best returns the best point seen that meets g's limit, if there is one.
func (p *cuttingPlanes) best(g Goal) (best point, found bool) {
	for _, pt := range p.seen {
		pt.score = g.rescore(pt.score)
		if g.CVaRLimit != nil && pt.score.CVaR > *g.CVaRLimit+p.tolerance(pt.score) {
			continue
		}
		if !found || pt.score.Objective < best.score.Objective {
			best, found = pt, true
		}
	}
	return best, found
}

// meets reports whether any point seen meets g's limit.
func (p *cuttingPlanes) meets(g Goal) bool {
	_, found := p.best(g)
	return found
}

// solve returns the optimum for g. If it is stopped, or the limit is out of
// reach, it returns the best point that it has along with the error.
func (p *cuttingPlanes) solve(ctx context.Context, g Goal) (point, error) {
	if g.CVaRLimit != nil && !p.meets(g) {
		safest, err := p.solve(ctx, Goal{RiskWeight: 1, Level: g.Level})
		if !p.meets(g) && safest.x != nil {
			safest.score = g.rescore(safest.score)
			return safest, errors.Join(&UnreachableError{*g.CVaRLimit, safest.score.CVaR}, err)
		} else if err != nil {
			return safest, err
		}
	}
	err := p.converge(ctx, g)
	best, _ := p.best(g)
	return best, err
}

// setGoal makes the objective (1 − weight) × mean loss + weight × CVaR.
func (p *cuttingPlanes) setGoal(g Goal) {
	weight := g.Weight()
	for j, slope := range p.meanGradient {
		p.programme.SetCost(p.variables.At(j), (1-weight)/p.unit*slope)
	}
	p.programme.SetCost(p.cvar.Variable, weight)
	limit := math.Inf(1)
	if safe, found := p.best(g); found && g.CVaRLimit != nil {
		limit = max(*g.CVaRLimit, safe.score.CVaR)
	}
	p.cvar.SetLimit(limit)
}

func (p *cuttingPlanes) converge(ctx context.Context, g Goal) error {
	p.setGoal(g)
	weight := g.Weight()
	const maxRounds = 1500
	var last []float64
	for range maxRounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		if float64(len(p.seen)) > p.mostCuts {
			break
		}
		solution, err := p.solver.Solve(ctx, p.programme)
		if err != nil {
			if solution != nil {
				p.visit(p.variables.Of(solution)) // the incumbent of a solve that was stopped
			}
			return fmt.Errorf("optimising: %w", err)
		}
		x := p.variables.Of(solution)
		bound := (1-weight)*(p.meanAtZero+floats.Dot(p.meanGradient, x)) + weight*solution[p.cvar.Variable]*p.unit
		// In many dimensions the programme's optimum jumps about; a cut nearer the best
		// point so far steadies it (Ben-Ameur and Neto 2007).
		if best, found := p.best(g); found && !p.integer && p.contested == nil {
			between := floats.ScaleTo(make([]float64, len(x)), 0.7, best.x)
			floats.AddScaled(between, 0.3, x)
			p.visit(between)
		}
		p.visit(x)
		// A repeated point means that its cut holds to within HiGHS's tolerance.
		best, found := p.best(g)
		if found && best.score.Objective-bound <= p.tolerance(best.score) || slices.Equal(x, last) {
			return nil
		}
		last = x
	}
	return errCutLimit
}

// decision turns the outcome of solve into a Decision. Being stopped is no error
// once there is a point; an unreachable limit is returned beside the decision.
func (p *cuttingPlanes) decision(ctx context.Context, g Goal, apply func(x []float64) *Decision) (*Decision, error) {
	pt, err := p.solve(ctx, g)
	unreachable, missed := errors.AsType[*UnreachableError](err)
	stopped := ctx.Err() != nil && errors.Is(err, ctx.Err())
	if pt.x == nil || err != nil && !missed && !stopped && !errors.Is(err, errCutLimit) {
		return nil, err
	}
	d := apply(pt.x)
	d.Score, d.Scenarios = pt.score, len(p.losses)
	switch {
	case stopped:
		d.Stopped = ctx.Err()
	case missed:
		return d, unreachable
	default:
		d.Stopped = err
	}
	return d, nil
}
