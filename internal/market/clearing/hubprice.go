package clearing

import (
	"math"
	"slices"
)

// The walker stops trying the hub's price once its misses, less this many for each hit, reach
// its patience. It starts again when it arrives at that price by itself.
const missesPerHit, hubPatience = 3, 24

// Each octave of prices has 64 bands, and every fourth octave shares them.
const priceBands = 256

func priceBand(price float64) int { return int(math.Float64bits(price)>>(52-6)) % priceBands }

// A hubPricing clears the hours in which the tie has room and no line is full, so that every
// bus has the hub's price. It needs no basis, and leaves the walker's for the next hour that does.
type hubPricing struct {
	// outcome is nil for a market that has no screen, has islands, or watches for detail.
	outcome *Outcome
	misses  int
	// cursors holds the suppliers' for each band of prices, as they last stood there. Moving
	// them from the hour before instead would take branches that no processor could predict.
	cursors []int32
}

func newHubPricing(order *meritOrder, rows *rowSet) hubPricing {
	m := order.market
	balance := &rows.rows[0]
	if rows.screen == nil || rows.balances != 1 || m.Watch.Detail || m.TieMW == 0 || balance.demand.Slope == 0 {
		return hubPricing{}
	}
	o, hub := newOutcome(m), Affine{Slope: 1}
	for i := range o.Units {
		o.Units[i].Price = hub
	}
	for i := range o.Prices {
		o.Prices[i] = hub
	}
	o.hubPriced, o.Served, o.Import.Slope = true, rows.served, balance.demand.Slope
	o.ConsumerCost.add(hub, balance.load)
	return hubPricing{outcome: o, cursors: slices.Repeat(order.first[:m.suppliers], priceBands)}
}

// atHubPrice returns what optimize and evaluate would, to the bit, or nil if the hour is not of that kind.
func (w *walker) atHubPrice() *Outcome {
	o := w.hub.outcome
	if o == nil || w.hub.misses >= hubPatience && !w.outcome.hubPriced {
		return nil
	}
	w.hub.misses = min(w.hub.misses+1, hubPatience)
	slots := w.slots
	tie := &slots[tieSlot]
	if w.reliefsMatter(spread{tie.price, tie.price}) {
		return nil
	}
	cursors := w.hub.cursors[priceBand(tie.price)*w.market.suppliers:][:w.market.suppliers]
	supply := w.supply[:len(cursors)+1]
	low, high := tie.price-dualTolerance, tie.price+dualTolerance
	// A unit that offers nothing is counted at the tie's node.
	mw, spent, spilled := tie.below-tie.lower, tie.spent, tie.spilled
	supply[tieNode] = mw
	for node := tieNode + 1; node < len(cursors); node++ {
		s := &slots[cursors[node]]
		if s.price < low || s.previous > high {
			cursors[node] = moved(slots, cursors[node], low, high)
			s = &slots[cursors[node]]
		}
		supply[node] = s.below
		mw, spent, spilled = mw+s.below, spent+s.spent, spilled+s.spilled
	}
	balance := &w.rows[0]
	imported := balance.demand.At(w.load) + balance.nudgedLow - mw
	supply[tieNode] += imported
	supply[len(cursors)] = w.load
	if math.Abs(imported) > w.market.TieMW+primalTolerance || !w.screen.Holds(supply) {
		return nil
	}
	w.hub.misses = max(w.hub.misses-1-missesPerHit, 0)
	w.readSales(cursors, o)
	o.Import.Base, o.ProductionCost.Base, o.Spilled.Base = balance.demand.Base-mw, spent, spilled
	return o
}
