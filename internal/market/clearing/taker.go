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
	blocks []pricedBlock
	minMW  float64
	// The unit's output and cost are these before any block is taken.
	baseMW, baseCost float64
}

// NewPriceTaker prepares a unit for dispatch.
func NewPriceTaker(u Unit, rules market.Rules) *PriceTaker {
	t := &PriceTaker{unit: u, rules: rules, baseMW: min(u.minMW(), 0), baseCost: u.Cost[0].Cost, minMW: u.minMW()}
	for _, b := range u.cutBlocks() {
		t.blocks = append(t.blocks, pricedBlock{b, u.offer(&b, 0, rules)})
	}
	return t
}

// A pricedBlock has its offer at the usual fuel price.
type pricedBlock struct {
	block
	usual float64
}

func (t *PriceTaker) offer(b *pricedBlock, extraCost float64) float64 {
	if extraCost == 0 || b.kind != costBased {
		return b.usual
	}
	return t.rules.Clip(t.unit.markedUp(b.slope + extraCost))
}

// Dispatch returns the unit's output and running cost. A block offered at
// exactly the price is not taken, since ties go against the company.
func (t *PriceTaker) Dispatch(price, availability, extraCost float64) (mw, cost float64) {
	mw, cost = t.baseMW, t.baseCost+extraCost*t.minMW
	ceiling := t.unit.ceiling(availability)
	for i := range t.blocks {
		if b := &t.blocks[i]; t.offer(b, extraCost) < price {
			width := b.width(ceiling)
			if mw += width; b.kind != mustRun {
				cost += width * (b.slope + extraCost)
			}
		}
	}
	return mw, cost
}

// Describe overwrites h with what the unit could earn, going by its offers, in one hour.
func (t *PriceTaker) Describe(price, availability, extraCost float64, h *ramping.Hour) {
	least, steps, ceiling := t.baseMW, h.Steps[:0], t.unit.ceiling(availability)
	for i := range t.blocks {
		b := &t.blocks[i]
		if width := b.width(ceiling); b.kind == mustRun {
			least += width
		} else if width > 0 {
			steps = append(steps, ramping.Step{MW: width, Margin: price - t.offer(b, extraCost)})
		}
	}
	h.Choice, h.MinMW, h.Steps = ramping.Free, least, steps
	h.Profit = least*price - t.baseCost - extraCost*t.minMW
}

// Deliver returns the output and running cost of a unit that aims at a fixed MW.
func (t *PriceTaker) Deliver(target, availability, extraCost float64) (mw, cost float64) {
	u := &t.unit
	mw = min(target, u.ceiling(availability))
	charged := max(mw, t.minMW)
	return mw, u.Cost.At(charged) + extraCost*charged
}
