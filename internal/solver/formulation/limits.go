package formulation

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Limit is that on a branch's flow, while another branch is out or the network is Intact.
type Limit struct{ Branch, Outage int }

// Intact is the Outage of a limit that needs none.
const Intact = -1

// An Excess is how far a flow passes a limit.
type Excess struct {
	Limit
	MW float64
}

// Weights returns what a MW at each bus, and then on each DC line, adds to the flow that a
// limit bounds. The caller must not change them.
func (l *Lines) Weights(limit Limit) []float64 {
	factors := l.Flow.ShiftFactors(limit.Branch)
	if limit.Outage != Intact {
		factors = floats.AddScaledTo(make([]float64, len(factors)), factors, l.Share(limit), l.Flow.ShiftFactors(limit.Outage))
		for bus, factor := range factors {
			if math.Abs(factor) < 1e-13 { // rounding, where the true factor is zero
				factors[bus] = 0
			}
		}
	}
	return l.withDCLines(factors)
}

func (l *Lines) lineLimit(limit Limit) lineLimit {
	own := l.limits[limit.Branch]
	if limit.Outage == Intact {
		return own
	}
	n := l.Flow.Network()
	own.demand.Add(l.limits[limit.Outage].demand, l.Share(limit))
	own.high = n.PostOutageFactor * n.Branches[limit.Branch].RatingMW
	own.low = -own.high
	return own
}

// Range returns the least and the greatest flow that a limit allows.
func (l *Lines) Range(limit Limit) (low, high float64) {
	bounds := l.lineLimit(limit)
	return bounds.low, bounds.high
}

// DemandUnder returns what the weighted injections exceed a limit's flow by, in the load factor.
func (l *Lines) DemandUnder(limit Limit) Affine { return l.lineLimit(limit).demand }

// Limited lists the branches that have a limit. The caller must not change it.
func (l *Lines) Limited() []int { return l.limited }

// FlowUnder returns the flow that a limit bounds, given those of the intact network.
func (l *Lines) FlowUnder(limit Limit, flows []float64) float64 {
	if limit.Outage == Intact {
		return flows[limit.Branch]
	}
	return flows[limit.Branch] + l.Share(limit)*flows[limit.Outage]
}

// LoopFlowUnder returns that flow when nothing is injected anywhere.
func (l *Lines) LoopFlowUnder(limit Limit) float64 {
	if limit.Outage == Intact {
		return l.Flow.LoopFlow(limit.Branch)
	}
	return l.Flow.LoopFlow(limit.Branch) + l.Share(limit)*l.Flow.LoopFlow(limit.Outage)
}

// Flows fills in each branch's flow, given what each bus injects beyond its load, and then
// what each DC line takes. It overwrites those.
func (l *Lines) Flows(net, flows []float64) {
	buses := len(l.Load)
	l.addDCFlows(net[:buses], net[buses:])
	l.Flow.Transfer(net[:buses], flows)
	for branch := range flows {
		flows[branch] += l.Flow.LoopFlow(branch)
	}
}

// Excesses overwrites found with the few limits that some flows pass most, but for those
// that are excused. Relieving the worst few usually relieves most of the rest.
func (l *Lines) Excesses(found []Excess, flows []float64, excused func(limit Limit, mw float64) bool) []Excess {
	found = found[:0]
	for branch := l.nextOverloaded(flows, 0); branch < len(l.limits); branch = l.nextOverloaded(flows, branch+1) {
		bounds := &l.limits[branch]
		if _, limited := slices.BinarySearch(l.limited, branch); !limited {
			continue
		}
		if mw := max(bounds.low-flows[branch], flows[branch]-bounds.high); mw > 0 && !excused(Limit{branch, Intact}, mw) {
			found = append(found, Excess{Limit{branch, Intact}, mw})
		}
	}
	if len(found) == 0 && l.Secured() {
		found = l.appendInsecure(found, flows, excused)
	}
	const mostAtOnce = 4
	slices.SortFunc(found, func(a, b Excess) int { return cmp.Compare(b.MW, a.MW) })
	return found[:min(len(found), mostAtOnce)]
}

// nextOverloaded returns the first branch from one on whose flow is out of its range, or else their
// number. It has a loop of its own, which so stays in registers.
func (l *Lines) nextOverloaded(flows []float64, from int) int {
	limits := l.limits
	for flows = flows[:len(limits)]; from < len(limits); from++ {
		if bounds := &limits[from]; flows[from] < bounds.low || flows[from] > bounds.high {
			break
		}
	}
	return from
}
