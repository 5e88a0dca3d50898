package optimize

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/solver/programme"
	"github.com/bidsim/bidsim/sim"
)

// A ladder is one unit's curve in one hour, before its MW are chosen.
type ladder struct {
	unit, hour int
	// prices rise. levels has the MW above the least output that are sold above each.
	prices []float64
	levels programme.Variables
	mostMW float64
	// slopes is by scenario: what each MW that is sold adds to the loss.
	slopes []float64
}

// A bidProgramme is the linear programme of the units whose hours are not linked.
type bidProgramme struct {
	*bidSearch
	ladders []*ladder
	stores  []*storeBid
	// base is by scenario: the loss when none of them sells more than it must.
	base []float64
}

// solveCurves replaces the offers of the units that are not linked with the best for a goal.
func (s *bidSearch) solveCurves(ctx context.Context, g Goal, units []sim.Unit) error {
	p, err := s.newProgramme(ctx, units)
	if err != nil || len(p.ladders)+len(p.stores) == 0 {
		return err
	}
	for {
		pt, err := p.solve(ctx, g)
		if pt.x == nil {
			return err
		}
		// Each round takes prices away or adds directions, so there are only a few.
		if pruned, directed := p.prune(pt.x), p.direct(pt.x); pruned || directed {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			continue
		}
		p.apply(pt.x, units)
		return err
	}
}

// sellsAtAnyPrice returns curves that sell fixed MW.
func sellsAtAnyPrice(mw []float64) [][]market.Step {
	curves := make([][]market.Step, len(mw))
	for hour := range curves {
		curves[hour] = []market.Step{{MW: mw[hour], Price: sim.AnyPrice}}
	}
	return curves
}

// newProgramme finds what a MW sold is worth in each hour and scenario by clearing each unit
// with nothing offered, and with everything. So it follows the rules of settlement, whatever they are.
func (s *bidSearch) newProgramme(ctx context.Context, units []sim.Unit) (*bidProgramme, error) {
	p, idle := &bidProgramme{bidSearch: s}, with(s.training, units)
	flat := func(mw float64) [][]market.Step { return sellsAtAnyPrice(slices.Repeat([]float64{mw}, idle.Hours)) }
	var sellers []int
	for _, i := range bidders(idle) {
		switch u := &idle.Units[i]; {
		case u.Battery != nil:
			u.Offers = flat(0)
			p.stores = append(p.stores, newStoreBid(u, i, s.outlooks[i]))
		case !linked(u) && u.MaxMW() > u.MinMW():
			u.Offers = flat(u.MinMW())
			sellers = append(sellers, i)
		}
	}
	base, err := s.hourlyLosses(ctx, idle)
	if err != nil {
		return nil, err
	}
	p.base = make([]float64, idle.Scenarios)
	for _, losses := range base {
		floats.Add(p.base, losses)
	}
	for _, i := range sellers {
		busy := idle.Clone()
		u := &busy.Units[i]
		u.Offers = flat(u.MaxMW())
		slopes, err := s.hourlyLosses(ctx, busy)
		if err != nil {
			return nil, err
		}
		for hour := range slopes {
			floats.Sub(slopes[hour], base[hour])
			floats.Scale(1/(u.MaxMW()-u.MinMW()), slopes[hour])
			p.ladders = append(p.ladders, s.newLadder(i, hour, slopes[hour]))
		}
	}
	return p, nil
}

// hourlyLosses is by hour, and then by scenario.
func (s *bidSearch) hourlyLosses(ctx context.Context, study *sim.Study) ([][]float64, error) {
	losses := matrix(study.Hours, study.Scenarios)
	_, err := sim.RunPart(ctx, study, s.options, sim.Part{End: study.Scenarios, Observe: func(k int, a *sim.Account) {
		for hour, loss := range a.HourlyLoss[a.First:a.End] {
			losses[hour][k] = loss
		}
	}})
	return losses, err
}

func (s *bidSearch) newLadder(unit, hour int, slopes []float64) *ladder {
	u, o := &s.training.Units[unit], s.outlooks[unit]
	l := &ladder{unit: unit, hour: hour, slopes: slopes, prices: slices.Clone(s.DayAhead.Prices), mostMW: u.MaxMW()}
	if l.prices == nil {
		l.prices, l.mostMW = s.candidatePrices(u, o, hour), o.mostMW[hour]
	}
	slices.Sort(l.prices)
	l.prices = slices.Compact(l.prices)
	l.mostMW = max(roundDown(l.mostMW, s.mwTick())-u.MinMW(), 0)
	return l
}

// candidatePrices returns the cost, and a few prices that part the scenarios evenly. Many
// more would fit the curve to the chance gaps in each small group of them.
func (s *bidSearch) candidatePrices(u *sim.Unit, o *outlook, hour int) []float64 {
	prices, sample := []float64{s.onTick(o.slope(u))}, slices.Clone(o.dayAhead[hour])
	if s.Rules.FixedDailyPrices {
		sample = slices.Concat(o.dayAhead...)
	}
	if o.realTime == nil && o.extraCost == 0 {
		return prices // a step at a known cost is the best in every scenario
	}
	for _, share := range []float64{0.005, 0.2, 0.5, 0.8, 0.95} {
		prices = append(prices, s.onTick(numeric.NthSmallest(sample, int(share*float64(len(sample))))))
	}
	return prices
}

func (p *bidProgramme) solve(ctx context.Context, g Goal) (point, error) {
	polytope, loss := p.build()
	cuts := newCuttingPlanes(programme.NewHiGHS(p.lib), polytope, loss, len(p.base), g.Level)
	defer cuts.close()
	cuts.integer = slices.ContainsFunc(p.stores, (*storeBid).isDirected)
	cuts.contest(loss)
	cuts.visit(make([]float64, cuts.variables.Len()))
	pt, err := cuts.solve(ctx, g)
	if _, missed := errors.AsType[*UnreachableError](err); err != nil && !missed && ctx.Err() == nil && !errors.Is(err, errCutLimit) {
		return point{}, err
	}
	return pt, err
}

func (p *bidProgramme) build() (*programme.Programme, *sparseLoss) {
	polytope, loss := &programme.Programme{}, &sparseLoss{base: p.base}
	for _, l := range p.ladders {
		before := polytope.Variables()
		for i := range l.prices {
			level := polytope.AddVariable("MW sold", 0, l.mostMW)
			if i > 0 {
				polytope.Constrain("a curve rises", 0, math.Inf(1), level.Times(1), (level - 1).Times(-1))
			}
		}
		l.levels = polytope.Since(before)
		loss.add(p.termOf(l))
	}
	for _, store := range p.stores {
		store.addTo(polytope, loss)
	}
	loss.variables = polytope.Variables().Len()
	return polytope, loss
}

// termOf picks, in each scenario, the level that its price reaches.
func (p *bidProgramme) termOf(l *ladder) sparseTerm {
	term := sparseTerm{variables: make([]int32, len(l.slopes)), slopes: slices.Clone(l.slopes), among: l.levels}
	clipped := make([]float64, len(l.prices))
	for i, price := range l.prices {
		clipped[i] = p.training.Rules.Clip(price)
	}
	for k, price := range p.outlooks[l.unit].dayAhead[l.hour] {
		below, _ := slices.BinarySearch(clipped, price)
		if term.variables[k] = int32(l.levels.At(max(below-1, 0))); below == 0 {
			term.slopes[k] = 0
		}
	}
	return term
}

// steps returns a ladder's curve, with no step that adds nothing.
func (p *bidProgramme) steps(l *ladder, x []float64) []market.Step {
	least, tick := p.training.Units[l.unit].MinMW(), p.mwTick()
	var steps []market.Step
	sold := least
	for i, level := range l.levels.Of(x) {
		if mw := roundDown(min(least+level+tick/2, least+l.mostMW), tick); mw > sold+1e-7 {
			steps, sold = append(steps, market.Step{MW: mw, Price: l.prices[i]}), mw
		}
	}
	return steps
}

// prune keeps only the prices that add most, wherever more are used than the rules allow. It
// reports whether it took any away.
func (p *bidProgramme) prune(x []float64) (pruned bool) {
	together := 1
	if p.Rules.FixedDailyPrices {
		together = p.training.Hours
	}
	for group := range slices.Chunk(p.ladders, together) {
		added := map[float64]float64{}
		for _, l := range group {
			sold := p.training.Units[l.unit].MinMW()
			for _, step := range p.steps(l, x) {
				added[step.Price] += step.MW - sold
				sold = step.MW
			}
		}
		if p.Rules.MaxSteps == 0 || len(added) <= p.Rules.MaxSteps {
			continue
		}
		prices := slices.SortedFunc(maps.Keys(added), func(a, b float64) int { return cmp.Or(cmp.Compare(added[b], added[a]), cmp.Compare(a, b)) })
		for _, l := range group {
			l.prices = slices.Sorted(slices.Values(prices[:p.Rules.MaxSteps]))
		}
		pruned = true
	}
	return pruned
}

func (p *bidProgramme) direct(x []float64) (directed bool) {
	for _, store := range p.stores {
		directed = store.direct(x) || directed
	}
	return directed
}

func (p *bidProgramme) apply(x []float64, units []sim.Unit) {
	for day := range slices.Chunk(p.ladders, p.training.Hours) {
		u := &units[day[0].unit]
		u.Offers = make([][]market.Step, len(day))
		// An hour without a curve would follow the mark-up, so it gets a step of nothing.
		nothing := market.Step{MW: u.MinMW(), Price: day[0].prices[0]}
		for hour, l := range day {
			if u.Offers[hour] = p.steps(l, x); u.Offers[hour] != nil {
				nothing.Price = u.Offers[hour][0].Price
			}
		}
		for hour, curve := range u.Offers {
			if curve == nil {
				u.Offers[hour] = []market.Step{nothing}
			}
		}
	}
	for _, store := range p.stores {
		units[store.unit].Offers = sellsAtAnyPrice(store.schedule(x, p.mwTick()))
	}
}
