package clearing

import (
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/market/ramping"
)

// A PriceTaker dispatches a unit against a price that it does not move. It gives
// what clearing would on a network with no limits.
type PriceTaker struct {
	unit   Unit
	rules  market.Rules
	blocks []block
	// usual holds the blocks at full availability and the usual fuel price.
	usual []bid
	// The unit's output and cost are these before any block is taken.
	baseMW, baseCost float64
}

// A bid is a block in one hour: its offer, and what taking it adds.
type bid struct{ price, mw, cost float64 }

// NewPriceTaker prepares a unit for dispatch.
func NewPriceTaker(u Unit, rules market.Rules) *PriceTaker {
	t := &PriceTaker{unit: u, rules: rules, blocks: u.cutBlocks(), baseMW: min(u.minMW(), 0), baseCost: u.Cost[0].Cost}
	for i := range t.blocks {
		t.usual = append(t.usual, t.bid(i, 1, 0))
	}
	return t
}

func (t *PriceTaker) bid(i int, availability, extraCost float64) bid {
	b := &t.blocks[i]
	offered := bid{price: t.unit.offer(b, extraCost, t.rules), mw: b.width(t.unit.ceiling(availability))}
	if b.kind != mustRun {
		offered.cost = offered.mw * (b.slope + extraCost)
	}
	return offered
}

// Dispatch returns the unit's output and running cost. A block offered at
// exactly the price is not taken, since ties go against the company.
func (t *PriceTaker) Dispatch(price, availability, extraCost float64) (mw, cost float64) {
	mw, cost = t.baseMW, t.baseCost+extraCost*t.unit.minMW()
	for i, offered := range t.usual {
		if availability != 1 || extraCost != 0 {
			offered = t.bid(i, availability, extraCost)
		}
		if offered.price < price {
			mw, cost = mw+offered.mw, cost+offered.cost
		}
	}
	return mw, cost
}

// Describe overwrites h with what the unit could earn, going by its offers, in one hour.
func (t *PriceTaker) Describe(price, availability, extraCost float64, h *ramping.Hour) {
	*h = ramping.Hour{MinMW: t.baseMW, Steps: h.Steps[:0]}
	for i := range t.blocks {
		offered := t.bid(i, availability, extraCost)
		if t.blocks[i].kind == mustRun {
			h.MinMW += offered.mw
		} else if offered.mw > 0 {
			h.Steps = append(h.Steps, ramping.Step{MW: offered.mw, Margin: price - offered.price})
		}
	}
	h.Profit = h.MinMW*price - t.baseCost - extraCost*t.unit.minMW()
}

// Deliver returns the output and running cost of a unit that aims at a fixed MW.
func (t *PriceTaker) Deliver(target, availability, extraCost float64) (mw, cost float64) {
	u := &t.unit
	mw = min(target, u.ceiling(availability))
	charged := max(mw, u.minMW())
	return mw, u.Cost.At(charged) + extraCost*charged
}
