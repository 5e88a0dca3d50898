package clearing

import (
	"math"
	"slices"
)

// A BindingLimit is a limit on a branch's flow that holds the dispatch back.
type BindingLimit struct {
	Branch int
	// dual is in the hub price, and negative at the high end of the flow's range.
	dual      Affine
	low, high float64
}

// At returns what one more MW of the limit would save, and that times the flow.
func (l *BindingLimit) At(hubPrice float64) (shadowPrice, rent float64) {
	dual := l.dual.At(hubPrice)
	if dual < 0 {
		return -dual, -dual * l.high
	}
	return dual, -dual * l.low
}

// An AreaShed is the load shed in one area of the case, in the load factor.
type AreaShed struct {
	Area int
	MW   Affine
}

// addShedByArea shares a shortage by load among the buses that are priced at the value of lost
// load. Any of them could have gone without, and the programme merely takes the lowest numbers.
// What is given is by relief.
func (w *walker) addShedByArea(o *Outcome, given []Affine) {
	if o.Shed == (Affine{}) {
		return
	}
	m, flow := w.market, w.Flow
	shares := func(r relief) bool {
		price, value := w.priceAt(r.bus), m.Rules.ValueOfLostLoad
		return !r.spills && r.mw.Slope > 0 && flow.Island(r.bus) == flow.Island(m.hub) &&
			math.Abs(price.Base-value) <= 1e-9*value && math.Abs(price.Slope) <= 1e-9
	}
	var pooled Affine
	load := 0.0
	for i, r := range m.reliefs {
		if shares(r) {
			pooled.Add(given[i], 1)
			load += r.mw.Slope
		}
	}
	for i, r := range m.reliefs {
		mw, part := given[i], 1.0
		if shares(r) {
			mw, part = pooled, r.mw.Slope/load
		}
		if r.spills || mw == (Affine{}) {
			continue
		}
		area := flow.Network().Buses[r.bus].Area
		at := slices.IndexFunc(o.ShedIn, func(s AreaShed) bool { return s.Area == area })
		if at < 0 {
			at, o.ShedIn = len(o.ShedIn), append(o.ShedIn, AreaShed{Area: area})
		}
		o.ShedIn[at].MW.Add(mw, part)
	}
}
