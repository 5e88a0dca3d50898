package operator

import (
	"slices"

	"github.com/bidsim/bidsim/internal/market/clearing"
	"github.com/bidsim/bidsim/internal/market/scenario"
)

// A Rehearser is a Dispatcher that can keep its hours, to try other offers on them.
type Rehearser interface {
	// CanRehearse reports whether an offer changes nothing but the clearing of its own hour.
	CanRehearse() bool
	// Keep adds some hours of the scenario that was last dispatched.
	Keep(r *clearing.Rehearsal, number int, hours scenario.Span)
}

func (d *hourlyDispatcher) CanRehearse() bool { return !d.Plan.HasState() }

func (d *hourlyDispatcher) Keep(r *clearing.Rehearsal, number int, hours scenario.Span) {
	for p, period := range d.periods {
		for rest := period.Within(hours); rest.Len() > 0; {
			run := rest
			if i := slices.Index(d.switches[rest.First+1:rest.End], true); i >= 0 {
				run.End = rest.First + 1 + i
			}
			r.Add(d.markets[p], d.describe(run), number, &d.sheet)
			rest.First = run.End
		}
	}
}
