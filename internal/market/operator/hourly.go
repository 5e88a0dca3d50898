package operator

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/market/clearing"
	"github.com/bidsim/bidsim/internal/market/fleet"
	"github.com/bidsim/bidsim/internal/market/ledger"
	"github.com/bidsim/bidsim/internal/market/scenario"
)

// hourlyClearing clears each hour on the network by itself, as a DC optimal power flow.
type hourlyClearing struct{}

func (hourlyClearing) Suits(m *Market) bool { return m.Network != nil }

func (hourlyClearing) Traits(m *Market) Traits {
	return Traits{
		Name: "hourly clearing", IndependentHours: true, SetsPrices: true, ServesLoad: true,
		Buses: m.Network.Case.Buses, Branches: m.Network.Case.Branches,
	}
}

type hourlyOperator struct {
	*Setup
	solver *market.Solver
	watch  clearing.Watch
	// markets is by period. Those of one regime share one, and with it a store of bases.
	markets []*clearing.Market
}

func (hourlyClearing) Open(ctx context.Context, s *Setup) (_ Operator, err error) {
	o := &hourlyOperator{Setup: s, solver: s.Solver, watch: newWatch(s)}
	if o.solver == nil {
		if o.solver, err = market.NewSolver("", true); err != nil {
			return nil, err
		}
	}
	grids := map[string]*clearing.Grid{}
	markets := map[*fleet.Regime]*clearing.Market{}
	for _, period := range s.Calendar.Periods {
		if markets[period.Regime] == nil {
			if markets[period.Regime], err = o.newMarket(ctx, period.Regime, grids); err != nil {
				return nil, err
			}
		}
		o.markets = append(o.markets, markets[period.Regime])
	}
	return o, nil
}

// newWatch lists what each outcome must hold. The request's places come first.
func newWatch(s *Setup) clearing.Watch {
	w := clearing.Watch{Units: slices.Clone(s.Request.Assets), Detail: s.Request.Detail}
	for _, place := range s.Request.Places {
		w.Buses = append(w.Buses, place.Bus)
	}
	for unit, u := range s.Units {
		if _, spills := u.(*fleet.Profiled); spills {
			w.Spilling = append(w.Spilling, unit)
		}
	}
	if !w.Detail {
		return w
	}
	w.Units = nil
	for unit := range s.Units {
		w.Units = append(w.Units, unit)
	}
	for _, bus := range s.Network.Case.Buses {
		if !bus.Isolated {
			w.Buses = append(w.Buses, bus.Number)
		}
	}
	return w
}

func (o *hourlyOperator) newMarket(ctx context.Context, r *fleet.Regime, grids map[string]*clearing.Grid) (*clearing.Market, error) {
	key := fmt.Sprint(r.BranchesOut, r.Ratings)
	if grids[key] == nil {
		g, err := clearing.NewGrid(ctx, o.Network.under(r))
		if err != nil {
			return nil, fmt.Errorf("the network: %w", err)
		}
		grids[key] = g
	}
	return clearing.New(clearing.Design{
		Grid: grids[key], Rules: r.Rules, Units: r.Offers, Watch: o.watch,
		HubBus: o.Network.HubBus, TieMW: *cmp.Or(r.TieMW, &o.Network.TieMW),
	})
}

type hourlyDispatcher struct {
	*hourlyOperator
	*Desk
	clearer *clearing.Clearer
	// sessions is by period.
	sessions []*clearing.Session
	sheet    clearing.Sheet
	// switches is by hour. A switch is a unit going off or coming on.
	switches []bool
	run      clearing.Hours
	// hasMinimums says whether any unit has a least output.
	hasMinimums bool
}

func (o *hourlyOperator) NewDispatcher(sc *scenario.Scenario) Dispatcher {
	d := &hourlyDispatcher{hourlyOperator: o, Desk: NewDesk(o.Setup, sc), clearer: clearing.NewClearer(o.solver)}
	d.switches = make([]bool, len(d.price))
	d.run = clearing.Hours{Price: d.price, Load: d.Ledger.Load, Out: make([]bool, len(o.Units)), Spell: 1}
	for _, m := range o.markets {
		d.sessions = append(d.sessions, d.clearer.Open(m))
	}
	d.hasMinimums = slices.ContainsFunc(o.Units, func(u fleet.Unit) bool { return u.Common().Cost[0].MW > 0 })
	for _, status := range d.Plan.Status {
		if status.Availability != nil || status.ExtraCost != nil {
			d.run.Varying = append(d.run.Varying, status.Varying)
		}
	}
	d.openLedger()
	return d
}

func (d *hourlyDispatcher) Close() { d.clearer.Close() }

// Dispatch hands the market each run of hours in which nothing is switched.
func (d *hourlyDispatcher) Dispatch(ctx context.Context, opening State) (*ledger.Ledger, error) {
	if err := d.Begin(opening); err != nil {
		return nil, err
	}
	d.findSwitches()
	d.Ledger.RestartZone()
	d.sheet.Restart(d.Scenario.Span, d.price)
	for p := range d.runs(d.Scenario.Span) {
		if err := d.sessions[p].Clear(ctx, &d.run, &d.sheet); err != nil {
			return nil, err
		}
	}
	d.closeZone()
	return d.Ledger, nil
}

func (d *hourlyDispatcher) findSwitches() {
	sc := d.Scenario
	copy(d.switches[sc.First:sc.End], sc.Changes[sc.First:])
	for unit := range d.Plan.Status {
		running := d.Plan.Status[unit].Running
		for hour := sc.First + 1; running != nil && hour < sc.End; hour++ {
			d.switches[hour] = d.switches[hour] || running[hour] != running[hour-1]
		}
	}
}

// runs sets d.run to each run of some hours in turn, and yields its period.
func (d *hourlyDispatcher) runs(hours scenario.Span) iter.Seq[int] {
	return func(yield func(int) bool) {
		p, spellEnd := 0, hours.First
		for first := hours.First; first < hours.End; first = d.run.End {
			for d.periods[p].End <= first {
				p++
			}
			if first == spellEnd {
				spellEnd = d.startSpell(first, hours.End)
			}
			d.run.First, d.run.End = first, min(spellEnd, d.periods[p].End)
			if !yield(p) {
				return
			}
		}
	}
}

// startSpell notes which units are out from an hour on, and returns the next switch or the end.
func (d *hourlyDispatcher) startSpell(first, end int) int {
	for unit, wasOut := range d.run.Out {
		if d.Plan.Status[unit].Idle(first) != wasOut {
			d.run.Out[unit] = !wasOut
			d.run.Spell++
		}
	}
	if i := slices.Index(d.switches[first+1:end], true); i >= 0 {
		return first + 1 + i
	}
	return end
}
