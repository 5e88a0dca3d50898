package clearing

import "math"

// After this many hours in a row that the hub did not price, the walker stops trying.
const hubPatience = 48

// A hubPricing clears the hours in which the tie has room and no line is full, so that every
// bus has the hub's price. It needs no basis, and leaves the walker's for the next hour that does.
type hubPricing struct {
	// outcome is nil for a market that has no screen, has islands, or watches for detail.
	outcome *Outcome
	misses  int
}

func newHubPricing(m *Market, rows *rowSet) hubPricing {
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
	o.ordinary, o.Served, o.Import.Slope = true, rows.served, balance.demand.Slope
	o.ConsumerCost.add(hub, balance.load)
	return hubPricing{outcome: o}
}

// atHubPrice returns what optimize and evaluate would, to the bit, or nil if the hour is not of that kind.
func (w *walker) atHubPrice() *Outcome {
	o := w.hub.outcome
	if w.outcome.ordinary && w.hub.misses >= hubPatience {
		w.hub.misses = 0
	}
	if w.hub.misses++; o == nil || w.hub.misses > hubPatience {
		return nil
	}
	slots := w.slots
	tie := &slots[w.first[tieNode]]
	if w.reliefsMatter(math.Abs(tie.price)) {
		return nil
	}
	cursors := w.cursor[:w.market.suppliers]
	supply := w.supply[:len(cursors)+1]
	low, high := tie.price-dualTolerance, tie.price+dualTolerance
	// A unit that offers nothing is counted at the tie's node.
	mw, spent, spilled := tie.below-tie.lower, tie.spent, tie.spilled
	cursors[tieNode], supply[tieNode] = w.first[tieNode], mw
	for node := tieNode + 1; node < len(cursors); node++ {
		at := cursors[node]
		for slots[at].price < low {
			at++
		}
		for slots[at-1].price > high {
			at--
		}
		s := &slots[at]
		cursors[node], supply[node] = at, s.below
		mw, spent, spilled = mw+s.below, spent+s.spent, spilled+s.spilled
	}
	balance := &w.rows[0]
	imported := balance.demand.At(w.load) + balance.nudgedLow - mw
	supply[tieNode] += imported
	supply[len(cursors)] = w.load
	if math.Abs(imported) > w.market.TieMW+primalTolerance || !w.screen.Holds(supply) {
		return nil
	}
	w.hub.misses = 0
	w.readSales(o)
	o.Import.Base, o.ProductionCost.Base, o.Spilled.Base = balance.demand.Base-mw, spent, spilled
	return o
}
