package clearing

import (
	"math"
	"slices"

	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// A sharedOutcome is what lasts while the basis and the offers do. So do the prices and the
// slopes of the walker's outcome, and an hour need only move the levels.
type sharedOutcome struct {
	current bool
	// The true dual of tight row i is duals[i] + dualRates[i] × the hub price.
	duals, dualRates []float64
	// Marginal column i gives mw[i] + mwRates[i] × the load factor. Only the rates last, and
	// only until a relief is used.
	mw, mwRates []float64
	// marginals lists the marginal columns that are units', and not the tie or a relief.
	marginals     []marginalOffer
	tieIsMarginal bool
	// tieMargin is the hub bus's price, less the hub price.
	tieMargin Affine
}

// A marginalOffer has its place among the marginal columns, and its unit's in the Watch, or -1.
type marginalOffer struct {
	*slot
	place, watched int
}

// evaluate works the outcome out from the optimal basis, with the true costs and bounds.
func (w *walker) evaluate() *Outcome {
	m, s, o := w.market, &w.shared, &w.outcome
	if !s.current || w.repriced || len(w.used) > 0 {
		w.findShared()
	}
	for i, r := range w.tight {
		s.mw[i] = w.bound(r).Base - w.resting[r]
		for _, node := range w.used {
			s.mw[i] -= w.byRow[int(r)*w.nodeStride+int(node)] * m.reliefAt(node).mw.Base
		}
	}
	w.lu.Solve(s.mw)

	w.readSales(w.cursor, o)
	o.ProductionCost.Base, o.Spilled.Base = w.spent, w.spilled
	for _, marginal := range s.marginals {
		more := s.mw[marginal.place] - marginal.lower
		if o.ProductionCost.Base += marginal.running * more; marginal.spills {
			o.Spilled.Base -= more
		}
		if marginal.watched >= 0 {
			o.Units[marginal.watched].Output.Base += more
			o.Units[marginal.watched].Cost.Base += marginal.running * more
		}
	}
	if s.tieIsMarginal {
		o.Import.Base = s.mw[0]
	} else {
		o.Import.Base, o.TieRent = w.slots[w.cursor[tieNode]].below, Payment{}
		o.TieRent.add(s.tieMargin, o.Import)
	}
	if o.hubPriced && w.inPlay == m.suppliers {
		return o
	}
	o.TieFull = m.TieMW > 0 && o.Import.Slope == 0 && math.Abs(o.Import.Base) == m.TieMW
	if m.Watch.Detail {
		w.addDetail(o)
	}
	if w.inPlay > m.suppliers {
		w.addReliefs(o)
	}
	return o
}

// bound returns the true activity of a tight row.
func (w *walker) bound(r int32) Affine {
	row := &w.rows[r]
	if w.sides[r] == atHigh {
		return Affine{Base: row.demand.Base + row.high, Slope: row.demand.Slope}
	}
	return Affine{Base: row.demand.Base + row.low, Slope: row.demand.Slope}
}

func (w *walker) findShared() {
	m, s, o := w.market, &w.shared, &w.outcome
	s.current, w.repriced = len(w.used) == 0, false
	k := len(w.tight)
	if cap(s.mw) < k {
		s.mw, s.mwRates = make([]float64, 2*k), make([]float64, 2*k)
		s.duals, s.dualRates = make([]float64, 2*k), make([]float64, 2*k)
	}
	s.mw, s.mwRates = s.mw[:k], s.mwRates[:k]
	s.duals, s.dualRates = s.duals[:k], s.dualRates[:k]
	for i, r := range w.tight {
		rate := w.rows[r].demand.Slope
		for _, node := range w.used {
			rate -= w.byRow[int(r)*w.nodeStride+int(node)] * m.reliefAt(node).mw.Slope
		}
		s.mwRates[i], s.dualRates[i] = rate, 0
		s.duals[i] = w.slots[w.slotOf[w.marginal[i]]].offer
	}
	w.lu.Solve(s.mwRates)
	w.lu.SolveTransposed(s.duals)
	o.Import.Slope, o.TieRent = 0, Payment{}
	if s.tieIsMarginal = k > 0 && w.marginal[0] == tieColumn; s.tieIsMarginal {
		o.Import.Slope, s.dualRates[0] = s.mwRates[0], 1
		w.lu.SolveTransposed(s.dualRates)
	} else {
		s.tieMargin = w.priceAt(m.hub)
		s.tieMargin.Slope--
	}
	w.findWatchedPrices()
	w.findSlopes()
	w.findPayments()
	o.Served, o.Shed, o.ShedIn = w.served, Affine{}, o.ShedIn[:0]
	o.TieFull = false
	o.hubPriced = k == 1 && w.balances == 1 && s.tieIsMarginal && o.Import.Slope != 0 && len(o.Limits) == 0 && !m.Watch.Detail
}

func (w *walker) findWatchedPrices() {
	m, o := w.market, &w.outcome
	for i, u := range m.Watch.Units {
		o.Units[i] = UnitOutcome{Price: w.priceAt(m.units[u].bus)}
	}
	for i, bus := range m.watchedBuses {
		o.Prices[i] = w.priceAt(bus)
	}
}

// findSlopes works out how the marginal offers follow the load.
func (w *walker) findSlopes() {
	m, s, o := w.market, &w.shared, &w.outcome
	s.marginals, o.ProductionCost.Slope, o.Spilled.Slope = s.marginals[:0], 0, 0
	o.CompanySetsPrice, o.MinimumSetsPrice = false, false
	for place, column := range w.marginal {
		marginal, rate := &w.slots[w.slotOf[column]], s.mwRates[place]
		if marginal.unit < 0 {
			continue
		}
		watched := m.units[marginal.unit].watched
		s.marginals = append(s.marginals, marginalOffer{marginal, place, watched})
		if o.ProductionCost.Slope += marginal.running * rate; marginal.spills {
			o.Spilled.Slope -= rate
		}
		if watched >= 0 {
			o.Units[watched].Output.Slope, o.Units[watched].Cost.Slope = rate, marginal.running*rate
		}
		o.CompanySetsPrice = o.CompanySetsPrice || m.Units[marginal.unit].Company
		o.MinimumSetsPrice = o.MinimumSetsPrice || marginal.offer == -m.Rules.ValueOfLostLoad
	}
}

// findPayments sums over the tight rows and not the buses, whose prices are the duals times their weights.
func (w *walker) findPayments() {
	s, o := &w.shared, &w.outcome
	o.ConsumerCost, o.CongestionRent = Payment{}, Payment{}
	o.Limits, o.Binding = o.Limits[:0], o.Binding[:0]
	for i, r := range w.tight {
		row, dual := &w.rows[r], Affine{Base: s.duals[i], Slope: s.dualRates[i]}
		o.ConsumerCost.add(dual, row.load)
		if int(r) < w.balances {
			continue
		}
		o.CongestionRent.add(dual, Affine{Base: row.load.Base - w.bound(r).Base})
		o.Limits = append(o.Limits, BindingLimit{row.limit.Branch, dual, row.low, row.high})
		if !slices.Contains(o.Binding, row.limit.Branch) {
			o.Binding = append(o.Binding, row.limit.Branch)
		}
	}
}

func (w *walker) priceAt(bus int) (price Affine) {
	for i, r := range w.tight {
		price.Add(Affine{Base: w.shared.duals[i], Slope: w.shared.dualRates[i]}, w.rows[r].weights[bus])
	}
	return price
}

// addReliefs changes what would otherwise last.
func (w *walker) addReliefs(o *Outcome) {
	w.shared.current, o.hubPriced = false, false
	w.given = simplex.Resize(w.given, len(w.market.reliefs))
	add := func(node int32, mw Affine) {
		r := w.market.reliefAt(node)
		w.given[int(node)-w.market.suppliers] = mw
		o.Served.Add(mw, -1)
		o.ConsumerCost.add(w.priceAt(r.bus), Affine{Base: -mw.Base, Slope: -mw.Slope})
		if r.spills {
			return
		}
		if o.Shed.Add(mw, 1); o.ShedAt != nil {
			o.ShedAt[r.bus] = mw
		}
	}
	for _, node := range w.used {
		add(node, w.market.reliefAt(node).mw)
	}
	for i, node := range w.marginalNodes {
		if int(node) >= w.market.suppliers {
			add(node, Affine{Base: w.shared.mw[i], Slope: w.shared.mwRates[i]})
		}
	}
	w.addShedByArea(o, w.given)
}

func (w *walker) addDetail(o *Outcome) {
	o.ShedAt, o.Flows = simplex.Resize(o.ShedAt, len(w.Load)), o.Flows[:0]
	w.findFlowRates()
	base := w.rates[:w.inPlay]
	clear(base)
	for node := range w.market.suppliers {
		base[node] = w.slots[w.cursor[node]].below
	}
	for _, node := range w.used {
		base[node] = w.market.reliefAt(node).mw.Base
	}
	for i, node := range w.marginalNodes {
		marginal := &w.slots[w.cursor[node]]
		base[node] = marginal.below - marginal.lower + w.shared.mw[i]
	}
	w.findFlows(base, 0)
	for branch, flow := range w.flows {
		o.Flows = append(o.Flows, Affine{Base: flow, Slope: w.flowRates[branch]})
	}
}
