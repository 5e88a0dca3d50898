package market

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/internal/lp"
)

// A Grid is a network as the rows of a linear programme over bus injections: one
// balance for each island, then one limit for each branch. Markets that differ
// only in their offers share one.
type Grid struct {
	flow     *grid.PowerFlow
	busIndex map[int]int
	islands  int
	// load is by bus, in the load factor.
	load     []Affine
	balances [][]float64
	// demand is each row's activity when generation just meets every bus's load.
	demand []Affine
	// low and high bound a row's activity less its demand.
	low, high []float64
	limited   []int
	// bytes counts what its markets have stored.
	bytes atomic.Int64
}

// Each island's balance is a dense row.
const maxIslands = 100

// NewGrid prepares a network, which must not change afterwards.
func NewGrid(n *grid.Network) (*Grid, error) {
	flow, err := grid.NewPowerFlow(n)
	if err != nil {
		return nil, err
	}
	g := &Grid{flow: flow, busIndex: n.BusIndex(), islands: len(flow.Slacks()), load: make([]Affine, len(n.Buses))}
	if g.islands > maxIslands {
		return nil, invalid.Errorf("it falls into %d islands, and the limit is %d: check the branches' status, or mark unused buses as isolated", g.islands, maxIslands)
	}
	rows := g.islands + len(n.Branches)
	g.demand, g.low, g.high = make([]Affine, rows), make([]float64, rows), make([]float64, rows)
	g.addBalances(n)
	g.addLimits(n)
	return g, nil
}

func (g *Grid) addBalances(n *grid.Network) {
	for range g.islands {
		g.balances = append(g.balances, make([]float64, len(n.Buses)))
	}
	for i, bus := range n.Buses {
		if island := g.flow.Island(i); island >= 0 {
			g.load[i] = Affine{bus.ShuntMW, bus.LoadMW}
			g.balances[island][i] = 1
			g.demand[island].add(g.load[i], 1)
		}
	}
}

// A relief sheds a bus's load or, if it spills, curtails a negative one.
type relief struct {
	bus    int
	mw     Affine
	spills bool
}

// reliefs lists what can give way, by bus number. Away from the hub's island that
// includes shunts and negative loads, or a cut-off bus could not be balanced.
func (g *Grid) reliefs(hub int) []relief {
	var list []relief
	priced := make([]bool, g.islands)
	for bus, load := range g.load {
		island := g.flow.Island(bus)
		shed, spill := Affine{Slope: max(load.Slope, 0)}, Affine{}
		if island != g.flow.Island(hub) {
			shed.Base, spill = max(load.Base, 0), Affine{min(load.Base, 0), min(load.Slope, 0)}
		}
		if shed != (Affine{}) {
			list, priced[island] = append(list, relief{bus, shed, false}), true
		}
		if spill != (Affine{}) {
			list = append(list, relief{bus, spill, true})
		}
	}
	// An island without load still needs a price: that of one more MW, shed.
	for island, slack := range g.flow.Slacks() {
		if !priced[island] {
			list = append(list, relief{bus: slack})
		}
	}
	buses := g.flow.Network().Buses
	slices.SortStableFunc(list, func(a, b relief) int { return cmp.Compare(buses[a.bus].Number, buses[b.bus].Number) })
	return list
}

func (g *Grid) addLimits(n *grid.Network) {
	shunts, loads := make([]float64, len(n.Buses)), make([]float64, len(n.Buses))
	for bus, load := range g.load {
		shunts[bus], loads[bus] = load.Base, load.Slope
	}
	shuntFlows, loadFlows := make([]float64, len(n.Branches)), make([]float64, len(n.Branches))
	g.flow.Transfer(shunts, shuntFlows)
	g.flow.Transfer(loads, loadFlows)
	for branch := range n.Branches {
		row := g.islands + branch
		g.demand[row] = Affine{shuntFlows[branch] - g.flow.LoopFlow(branch), loadFlows[branch]}
		low, high := g.flow.Limits(branch)
		g.low[row], g.high[row] = max(low, -unlimitedMW), min(high, unlimitedMW)
		if !math.IsInf(low, -1) || !math.IsInf(high, 1) {
			g.limited = append(g.limited, row)
		}
	}
}

func (g *Grid) bus(number int) (int, error) {
	i, ok := g.busIndex[number]
	switch {
	case !ok:
		return 0, invalid.Errorf("the network has no bus %d: give a number from its bus table", number)
	case g.flow.Island(i) < 0:
		return 0, invalid.Errorf("bus %d is isolated and has no price: give a bus in service", number)
	}
	return i, nil
}

// nudgedLimits returns a row's bounds in the programme that picks the basis.
func (g *Grid) nudgedLimits(row int, load float64) (lower, upper float64) {
	demand := g.demand[row].At(load + loadNudge)
	if row < g.islands {
		return demand + islandNudge, demand + islandNudge
	}
	// Parallel lines need different nudges; this spreads them over 1 to 2.
	nudge := lineNudge * (1 + float64(uint32(row)*0x9E3779B9)/(1<<32))
	return demand + g.low[row] - nudge, demand + g.high[row] + nudge
}

// A rowSet is the rows that one Clearer has needed so far. A branch joins only
// once it has been overloaded, which most never are.
type rowSet struct {
	rows   [][]float64
	active []int
}

func (g *Grid) newRowSet() *rowSet {
	set := &rowSet{rows: make([][]float64, len(g.demand))}
	for island, balance := range g.balances {
		set.rows[island], set.active = balance, append(set.active, island)
	}
	return set
}

// admitOverloads adds the rows of the most overloaded branches, given every
// branch's activity, and reports whether there were any.
func (g *Grid) admitOverloads(set *rowSet, activity []float64, limits func(row int) (lower, upper float64)) bool {
	overload := func(row int) float64 {
		lower, upper := limits(row)
		return max(lower-activity[row-g.islands], activity[row-g.islands]-upper)
	}
	var overloaded []int
	for _, row := range g.limited {
		if set.rows[row] == nil && overload(row) > 0 {
			overloaded = append(overloaded, row)
		}
	}
	// Relieving the worst few usually relieves most of the rest.
	const mostAtOnce = 4
	slices.SortFunc(overloaded, func(a, b int) int { return cmp.Compare(overload(b), overload(a)) })
	for _, row := range overloaded[:min(len(overloaded), mostAtOnce)] {
		set.rows[row], set.active = g.flow.ShiftFactors(row-g.islands), append(set.active, row)
	}
	return len(overloaded) > 0
}

// keepWithinLimits narrows a range of changes in load to those that overload no
// branch outside set, given the branches' activities and their rates of change.
func (g *Grid) keepWithinLimits(r *lp.Range, set *rowSet, activity, rates []float64, load float64) {
	for _, row := range g.limited {
		if set.rows[row] == nil {
			lower, upper := g.nudgedLimits(row, load)
			value, rate := activity[row-g.islands], rates[row-g.islands]-g.demand[row].Slope
			r.Keep(value-lower, rate)
			r.Keep(upper-value, -rate)
		}
	}
}
