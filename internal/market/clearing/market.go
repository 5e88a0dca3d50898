// Package clearing clears an hourly energy market on a DC network: one zone, tied
// at its hub bus to a wider market with a given price.
//
// Each hour is a linear programme in shift-factor form. From hour to hour only
// the hub price (a cost) and the load factor (bounds) move, so an optimal basis
// holds over a rectangle of the two. A [Market] remembers the rectangles, and
// most hours are a look-up that is still the exact optimum. Where more moves, such as
// wind or fuel, or the rectangle is new, a walker tries the hub's price at every bus, and
// failing that pivots from the hour before.
package clearing

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/solver/formulation"
)

// A Design is all that is fixed while a Market clears.
type Design struct {
	Grid   *Grid
	Rules  market.Rules
	HubBus int
	// TieMW limits imports and exports, and may be +Inf.
	TieMW float64
	Units []Unit
	Watch Watch
}

// A Watch lists what an Outcome should hold.
type Watch struct {
	// Units are places in Design.Units, and Buses are bus numbers.
	Units, Buses []int
	// Spilling lists the units whose unused capacity counts as spilled.
	Spilling []int
	// Detail adds every branch's flow and every bus's shed load.
	Detail bool
}

// A Market is a Design ready to clear, with the bases found so far. Goroutines
// may share it, each through its own Clearer.
type Market struct {
	Design
	hub int
	// ranked lists the units in the order that ties follow.
	ranked       []int
	units        []placedUnit
	reliefs      []relief
	watchedBuses []int
	rankCost     float64
	layout

	mu     sync.Mutex
	states map[string]*state
}

type placedUnit struct {
	bus    int
	blocks []block
	// A unit without blocks is counted at the tie's node.
	node, firstColumn int
	// watched is its place in the Watch, or -1.
	watched int
	spills  bool
}

// Among equally cheap dispatches the least sum of rank times MW wins. Like those
// of package formulation, this rule is a nudge to the programme that picks the basis;
// values are then worked out without it.
const (
	maxRankCost  = 1e-7
	maxRankShift = 1e-5
)

// New checks a design, and ranks its units.
func New(d Design) (*Market, error) {
	hub, err := d.Grid.Bus(d.HubBus)
	if err != nil {
		return nil, invalid.Errorf("hub_bus: %w", err)
	}
	m := &Market{Design: d, hub: hub, ranked: RankUnits(d.Units), states: map[string]*state{}}
	m.TieMW = min(d.TieMW, formulation.UnlimitedMW)
	m.reliefs = d.Grid.reliefs(hub)
	m.units = make([]placedUnit, len(d.Units))
	for _, u := range m.ranked {
		bus, err := d.Grid.Bus(d.Units[u].Bus)
		if err != nil {
			return nil, err
		}
		m.units[u] = placedUnit{bus: bus, blocks: d.Units[u].cutBlocks(), watched: -1}
	}
	m.layOut()
	m.rankCost = min(maxRankCost, maxRankShift/float64(len(m.nodeOf)))
	for _, number := range d.Watch.Buses {
		bus, err := d.Grid.Bus(number)
		if err != nil {
			return nil, err
		}
		m.watchedBuses = append(m.watchedBuses, bus)
	}
	return m, nil
}

// RankUnits puts rivals before the company, so that ties go against it, and
// uses the row last, so that reordering a file changes nothing.
func RankUnits(units []Unit) []int {
	order := make([]int, len(units))
	for i := range order {
		order[i] = i
	}
	firstSlope := func(c grid.Curve) float64 {
		if len(c) < 2 {
			return math.Inf(-1)
		}
		return c.Slope(0)
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := &units[i], &units[j]
		return cmp.Or(
			cmp.Compare(numeric.Indicator(a.Company), numeric.Indicator(b.Company)),
			cmp.Compare(a.Bus, b.Bus),
			cmp.Compare(firstSlope(a.Cost), firstSlope(b.Cost)),
			cmp.Compare(a.maxMW(), b.maxMW()),
		)
	})
	return order
}
