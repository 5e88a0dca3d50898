package market

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/internal/gridlp"
	"github.com/bidsim/bidsim/internal/lp"
)

// A Dispatch is one hour's optimal power flow of a case as published: its own
// costs, hard limits on output, and no tie.
type Dispatch struct {
	// Objective is the cost per hour, constant terms and shed load included.
	Objective float64
	// Prices, EnergyPrices and ShedMW are by bus. A bus's energy price is the price
	// at its island's slack. Both are NaN where nothing could supply the bus.
	Prices, EnergyPrices, ShedMW []float64
	// OutputMW is by generator.
	OutputMW []float64
	// FlowMW and ShadowPrices, the saving from one more MW of limit, are by branch.
	FlowMW, ShadowPrices []float64
}

// OptimalPowerFlow clears a case for one hour, with every load times loadScale.
// Load may be shed at shedPrice, unless that is +Inf. If no dispatch is feasible
// the error is an *Infeasibility.
//
// Polynomial costs are cut into segments that narrow geometrically towards each
// unit's last output, until no output moves by 1e-7 MW.
func (s *Solver) OptimalPowerFlow(ctx context.Context, n *grid.Network, loadScale, shedPrice float64) (*Dispatch, error) {
	g, err := gridlp.NewRows(n)
	if err != nil {
		return nil, err
	}
	f := &opf{solver: s.backend().NewSolver(), coarse: true, grid: g, network: n, load: loadScale, rows: g.NewSubset()}
	defer f.solver.Close()
	s.backend().Record(1, 0)
	output := make([]float64, len(n.Generators))
	const maxRefinements, settled = 200, 1e-7
	for range maxRefinements {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.offerGenerators(output, true)
		if !math.IsInf(shedPrice, 1) {
			f.offerShedding(shedPrice)
		}
		if err := f.solve(); errors.Is(err, lp.ErrInfeasible) {
			return nil, f.explainInfeasibility()
		} else if err != nil {
			return nil, err
		}
		if moved, curves := f.readOutput(output); !curves || !f.coarse && moved < settled {
			return f.dispatch(output, shedPrice), nil
		}
		f.coarse = false
	}
	return nil, errors.New("the dispatch did not settle under the case's polynomial costs")
}

// An opf is the programme of one optimal power flow.
type opf struct {
	solver  lp.Solver
	simplex lp.Simplex
	grid    *gridlp.Rows
	network *grid.Network
	load    float64
	rows    *gridlp.Subset
	// The solver takes the first, coarse programme. The later ones have segments
	// narrower than its tolerances, and go to the simplex method alone.
	coarse bool

	problem lp.Problem
	// generator is by column, and -1 for a column that is not a generator's.
	generator []int
	x         []float64
	activity  []float64
}

func (f *opf) addColumn(generator, bus int, cost, lower, upper float64) {
	p := &f.problem
	p.Group, p.Cost, p.Lower, p.Upper = append(p.Group, int32(bus)), append(p.Cost, cost), append(p.Lower, lower), append(p.Upper, upper)
	f.generator = append(f.generator, generator)
}

func (f *opf) runs(g grid.Generator) bool {
	return !g.OutOfService && f.grid.Flow.Island(f.grid.BusIndex[g.Bus]) >= 0
}

func curved(c grid.Cost) bool {
	return len(c.Points) == 0 && len(c.Polynomial) > 2 && slices.ContainsFunc(c.Polynomial[2:], func(x float64) bool { return x != 0 })
}

// offerGenerators starts a new programme with each unit's segments.
func (f *opf) offerGenerators(around []float64, withCosts bool) {
	f.problem, f.generator = lp.Problem{Groups: len(f.grid.Load)}, nil
	f.addColumn(-1, 0, 0, 0, 0) // a case may have no generator
	for i, g := range f.network.Generators {
		if !f.runs(g) {
			continue
		}
		bus := f.grid.BusIndex[g.Bus]
		f.addColumn(i, bus, 0, g.MinMW, g.MinMW)
		segments := 1
		if curved(g.Cost) {
			segments = 4
		}
		curve := g.Cost.Curve(g.MinMW, g.MaxMW, segments)
		switch {
		case !withCosts:
			f.addColumn(i, bus, 0, 0, g.MaxMW-g.MinMW)
		case curved(g.Cost) && !f.coarse:
			points := narrowingPoints(g.MinMW, g.MaxMW, around[i])
			for k := range len(points) - 1 {
				f.addColumn(i, bus, marginalCost(g.Cost.Polynomial, (points[k]+points[k+1])/2), 0, points[k+1]-points[k])
			}
		default:
			for k := range len(curve) - 1 {
				f.addColumn(i, bus, curve.Slope(k), 0, curve[k+1].MW-curve[k].MW)
			}
		}
	}
}

func narrowingPoints(low, high, centre float64) []float64 {
	const narrowest, growth = 1e-8, 2
	centre = min(max(centre, low), high)
	points := []float64{low, high}
	for reach := narrowest; reach < high-low; reach *= growth {
		points = append(points, max(centre-reach, low), min(centre+reach, high))
	}
	slices.Sort(points)
	return slices.Compact(points)
}

func marginalCost(polynomial []float64, mw float64) float64 {
	slope := 0.0
	for power := len(polynomial) - 1; power > 0; power-- {
		slope = slope*mw + float64(power)*polynomial[power]
	}
	return slope
}

func (f *opf) offerShedding(price float64) {
	for bus, load := range f.grid.Load {
		if load.Slope > 0 {
			f.addColumn(-1, bus, price, 0, load.Slope*f.load)
		}
	}
}

func (f *opf) solve() error {
	g, p := f.grid, &f.problem
	for row, demand := range g.Demand {
		p.RowLower, p.RowUpper = append(p.RowLower, demand.At(f.load)+g.Low[row]), append(p.RowUpper, demand.At(f.load)+g.High[row])
	}
	f.x, f.activity = make([]float64, len(p.Group)), make([]float64, len(g.Demand)-g.Islands)
	injection := make([]float64, p.Groups)
	for {
		p.Rows, p.Active = f.rows.Rows, f.rows.Active
		var basis lp.Basis
		var err error
		if f.coarse {
			basis, err = f.solver.Solve(p)
		}
		if err == nil {
			err = f.simplex.Optimize(p, basis)
		}
		if err != nil {
			return err
		}
		f.simplex.Primal(&p.Bounds, f.x, injection)
		g.Flow.Transfer(injection, f.activity)
		if !g.AdmitOverloads(f.rows, f.activity, func(row int) (lower, upper float64) { return p.RowLower[row], p.RowUpper[row] }) {
			f.priceTheNextMW()
			return nil
		}
	}
}

// priceTheNextMW moves to the basis of a hair more demand in each island that can
// supply it, which matters only where load sits exactly on a step.
func (f *opf) priceTheNextMW() {
	p := &f.problem
	var start lp.Basis
	for island := range f.grid.Islands {
		start.Set(f.simplex.Basis())
		demand := p.RowLower[island]
		p.RowLower[island], p.RowUpper[island] = demand+gridlp.IslandNudge, demand+gridlp.IslandNudge
		if f.simplex.Optimize(p, start) != nil {
			p.RowLower[island], p.RowUpper[island] = demand, demand
			_ = f.simplex.Optimize(p, start) // start was optimal a moment ago
		}
	}
}

// readOutput sets each unit's output, and returns the largest move of those whose
// cost is curved, if there are any.
func (f *opf) readOutput(output []float64) (moved float64, curves bool) {
	before := slices.Clone(output)
	clear(output)
	for j, generator := range f.generator {
		if generator >= 0 {
			output[generator] += f.x[j]
		}
	}
	for i, g := range f.network.Generators {
		if f.runs(g) && curved(g.Cost) {
			moved, curves = max(moved, math.Abs(output[i]-before[i])), true
		}
	}
	return moved, curves
}

func (f *opf) dispatch(output []float64, shedPrice float64) *Dispatch {
	g, buses := f.grid, len(f.grid.Load)
	d := &Dispatch{OutputMW: output, Prices: make([]float64, buses), EnergyPrices: make([]float64, buses), ShedMW: make([]float64, buses)}
	for i, generator := range f.network.Generators {
		if f.runs(generator) {
			d.Objective += generator.Cost.At(output[i])
		}
	}
	for j, generator := range f.generator {
		if generator < 0 && f.x[j] != 0 {
			d.ShedMW[f.problem.Group[j]] = f.x[j]
			d.Objective += shedPrice * f.x[j]
		}
	}
	d.ShadowPrices = make([]float64, len(f.activity))
	tight := f.simplex.Basis().Rows
	for i, dual := range f.simplex.Dual(f.problem.Cost, nil, d.Prices) {
		if tight[i] >= g.Islands {
			d.ShadowPrices[tight[i]-g.Islands] = math.Abs(dual)
		}
	}
	slacks := g.Flow.Slacks()
	for bus := range buses {
		if island := g.Flow.Island(bus); slices.Contains(tight, island) {
			d.EnergyPrices[bus] = d.Prices[slacks[island]]
		} else {
			d.Prices[bus], d.EnergyPrices[bus] = math.NaN(), math.NaN()
		}
	}
	for branch, activity := range f.activity {
		d.FlowMW = append(d.FlowMW, activity-g.Demand[g.Islands+branch].At(f.load))
	}
	return d
}
