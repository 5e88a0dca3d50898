package operator

import (
	"cmp"
	"context"
	"fmt"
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
	sheet   clearing.Sheet
	// switches is by hour. A switch is a unit going off or coming on.
	switches []bool
	// run is the latest, and described its end, or -1 at the start of a scenario.
	run       clearing.Hours
	described int
	// hasMinimums says whether any unit has a least output.
	hasMinimums bool
}

func (o *hourlyOperator) NewDispatcher(sc *scenario.Scenario) Dispatcher {
	d := &hourlyDispatcher{hourlyOperator: o, Desk: NewDesk(o.Setup, sc), clearer: clearing.NewClearer(o.solver)}
	d.switches = make([]bool, len(d.price))
	d.run.Out = make([]bool, len(o.Units))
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
	d.sheet.Sums = clearing.Sums{}
	d.described = -1
	for p, period := range d.periods {
		hours := period.Within(d.Scenario.Span)
		for first := hours.First; first < hours.End; {
			run := scenario.Span{First: first, End: hours.End}
			if i := slices.Index(d.switches[first+1:hours.End], true); i >= 0 {
				run.End = first + 1 + i
			}
			if err := d.clearer.Clear(ctx, d.markets[p], d.describe(run), &d.sheet); err != nil {
				return nil, err
			}
			first = run.End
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

func (d *hourlyDispatcher) describe(hours scenario.Span) *clearing.Hours {
	run := &d.run
	run.First = hours.First
	run.Price = hours.Of(d.price)
	run.Load = hours.Of(d.Ledger.Load)
	if hours.First != d.described || d.switches[hours.First] {
		run.Spell++
		for unit := range run.Out {
			run.Out[unit] = d.Plan.Status[unit].Idle(hours.First)
		}
	}
	d.described = hours.End
	for i := range run.Varying {
		part := &run.Varying[i]
		whole := &d.Plan.Status[part.Unit]
		if whole.Availability != nil {
			part.Availability = hours.Of(whole.Availability)
		}
		if whole.ExtraCost != nil {
			part.ExtraCost = hours.Of(whole.ExtraCost)
		}
	}
	return run
}
