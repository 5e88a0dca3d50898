package formulation

import (
	"context"
	"math"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/internal/base/invalid"
)

// Lines are a network's limits on flows. A branch's transfer is the MW that the
// injections alone would put on it, each on its way to its island's slack bus.
type Lines struct {
	Flow     *grid.PowerFlow
	BusIndex map[int]int
	// Load is by bus, in the load factor.
	Load []Affine

	limits []lineLimit
	// limited lists the branches that have a limit.
	limited []int
	dcLines []dcLine
	security
}

// A lineLimit is low <= transfer − demand <= high, where demand is the transfer, in
// the load factor, that would leave the branch empty.
type lineLimit struct {
	demand    Affine
	low, high float64
}

// transferRange returns the least and the greatest transfer at a load factor.
func (l *lineLimit) transferRange(load float64) (lower, upper float64) {
	demand := l.demand.At(load)
	return demand + l.low, demand + l.high
}

// NewLines factors a network, which must not change afterwards.
func NewLines(ctx context.Context, n *grid.Network) (*Lines, error) {
	flow, err := grid.NewPowerFlowContext(ctx, n)
	if err != nil {
		return nil, err
	}
	l := &Lines{Flow: flow, BusIndex: n.BusIndex(), Load: make([]Affine, len(n.Buses))}
	shunts, loads := make([]float64, len(n.Buses)), make([]float64, len(n.Buses))
	for i, bus := range n.Buses {
		if flow.Island(i) >= 0 {
			l.Load[i] = Affine{bus.ShuntMW, bus.LoadMW}
			shunts[i], loads[i] = bus.ShuntMW, bus.LoadMW
		}
	}
	shuntFlows, loadFlows := make([]float64, len(n.Branches)), make([]float64, len(n.Branches))
	flow.Transfer(shunts, shuntFlows)
	flow.Transfer(loads, loadFlows)
	l.limits = make([]lineLimit, len(n.Branches))
	for branch := range n.Branches {
		demand := Affine{shuntFlows[branch] - flow.LoopFlow(branch), loadFlows[branch]}
		low, high := flow.Limits(branch)
		l.limits[branch] = lineLimit{demand, max(low, -UnlimitedMW), min(high, UnlimitedMW)}
		if !math.IsInf(low, -1) || !math.IsInf(high, 1) {
			l.limited = append(l.limited, branch)
		}
	}
	for _, line := range n.DCLines {
		l.dcLines = append(l.dcLines, dcLine{l.BusIndex[line.From], l.BusIndex[line.To], 1 - line.LossShare})
	}
	return l, l.secure(ctx)
}

// Bus returns the place of a bus that is in service.
func (l *Lines) Bus(number int) (int, error) {
	i, ok := l.BusIndex[number]
	switch {
	case !ok:
		return 0, invalid.Errorf("the network has no bus %d: give a number from its bus table", number)
	case l.Flow.Island(i) < 0:
		return 0, invalid.Errorf("bus %d is isolated and has no price: give a bus in service", number)
	}
	return i, nil
}

// Branches returns the number of branches.
func (l *Lines) Branches() int { return len(l.limits) }

// Demand returns what a branch's transfer exceeds its flow by, in the load factor.
func (l *Lines) Demand(branch int) Affine { return l.limits[branch].demand }

// SubtractDemand turns each branch's transfer into its flow at a load factor.
func (l *Lines) SubtractDemand(transfers []float64, load float64) {
	limits := l.limits[:len(transfers)]
	for branch := range limits {
		transfers[branch] -= limits[branch].demand.At(load)
	}
}
