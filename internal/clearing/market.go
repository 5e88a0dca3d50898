// Package clearing clears an hourly energy market on a DC network: one zone, tied
// at its hub bus to a wider market with a given price.
//
// Each hour is a linear programme in shift-factor form. From hour to hour only
// the hub price (a cost) and the load factor (bounds) move, so an optimal basis
// holds over a rectangle of the two. A [Market] remembers the rectangles, and
// most hours are a look-up that is still the exact optimum.
package clearing

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/gridlp"
	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/internal/numeric"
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
	// Detail adds every branch's flow and every bus's shed load.
	Detail bool
}

// A Market is a Design ready to clear, with the bases found so far. Goroutines
// may share it, each through its own Clearer.
type Market struct {
	Design
	// Column 0 is the tie; then come rivals' steps, the company's, and the reliefs.
	group        []int32
	units        []unitColumns
	firstCompany int
	firstShed    int
	reliefs      []relief
	watchedBuses []int
	rankCost     float64

	mu     sync.Mutex
	states map[string]*state
}

type unitColumns struct {
	bus, first int
	blocks     []block
}

// Among equally cheap dispatches the least sum of rank times MW wins. Like those
// of package gridlp, this rule is a nudge to the programme that picks the basis;
// values are then worked out without it.
const (
	maxRankCost  = 1e-7
	maxRankShift = 1e-5
)

// New lays out the design's columns in the order that ties follow.
func New(d Design) (*Market, error) {
	m := &Market{Design: d, units: make([]unitColumns, len(d.Units)), states: map[string]*state{}}
	hub, err := d.Grid.Bus(d.HubBus)
	if err != nil {
		return nil, invalid.Errorf("hub_bus: %w", err)
	}
	m.TieMW = min(d.TieMW, gridlp.UnlimitedMW)
	m.group, m.firstCompany = []int32{int32(hub)}, 1
	for _, u := range rankUnits(d.Units) {
		bus, err := d.Grid.Bus(d.Units[u].Bus)
		if err != nil {
			return nil, err
		}
		m.units[u] = unitColumns{bus, len(m.group), d.Units[u].blocks()}
		m.group = append(m.group, slices.Repeat([]int32{int32(bus)}, len(m.units[u].blocks))...)
		if !d.Units[u].Company {
			m.firstCompany = len(m.group)
		}
	}
	m.firstShed = len(m.group)
	m.reliefs = d.Grid.reliefs(hub)
	for _, r := range m.reliefs {
		m.group = append(m.group, int32(r.bus))
	}
	m.rankCost = min(maxRankCost, maxRankShift/float64(len(m.group)))
	for _, number := range d.Watch.Buses {
		bus, err := d.Grid.Bus(number)
		if err != nil {
			return nil, err
		}
		m.watchedBuses = append(m.watchedBuses, bus)
	}
	return m, nil
}

// rankUnits puts rivals before the company, so that ties go against it, and
// uses the row last, so that reordering a file changes nothing.
func rankUnits(units []Unit) []int {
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
		return cmp.Or(cmp.Compare(numeric.Indicator(a.Company), numeric.Indicator(b.Company)), cmp.Compare(a.Bus, b.Bus),
			cmp.Compare(firstSlope(a.Cost), firstSlope(b.Cost)), cmp.Compare(a.maxMW(), b.maxMW()))
	})
	return order
}
