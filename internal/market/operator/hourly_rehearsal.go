package operator

import (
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
	for p := range d.runs(hours) {
		r.Add(d.markets[p], &d.run, number, &d.sheet)
	}
}
