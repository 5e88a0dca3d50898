package clearing

import (
	"math"
	"unsafe"

	"github.com/bidsim/bidsim/internal/gridlp"
	"github.com/bidsim/bidsim/internal/lp"
)

// An Affine is a price in the hub price, or a quantity in the load factor.
type Affine = gridlp.Affine

// A Payment is a sum of prices, each affine in the hub price, times quantities,
// each affine in the load factor.
type Payment struct{ base, perPrice Affine }

// At returns the payment at a hub price and a load factor.
func (p *Payment) At(price, load float64) float64 { return p.base.At(load) + price*p.perPrice.At(load) }

func (p *Payment) add(price, mw Affine) {
	p.base.Add(mw, price.Base)
	p.perPrice.Add(mw, price.Slope)
}

// A UnitOutcome is a unit's output and running cost, in the load factor, and its
// bus's price, in the hub price.
type UnitOutcome struct{ Output, Cost, Price Affine }

// An Outcome is the cleared market in every hour that shares one optimal basis.
// Prices are functions of the hub price, and quantities of the load factor.
type Outcome struct {
	// Units and Prices follow the Watch's units and buses.
	Units  []UnitOutcome
	Prices []Affine

	Import, Served, Shed Affine
	// ConsumerCost is what the served load pays at its buses' prices, and
	// CongestionRent the part of it that no generator or import receives.
	ConsumerCost, CongestionRent Payment
	// Binding lists the branches at a limit, from 0.
	Binding []int
	// TieFull and CompanySetsPrice say whether the tie is at its limit, and
	// whether an offer of the company's is marginal.
	TieFull, CompanySetsPrice bool

	// Flows is by branch and ShedAt by bus, if the Watch asks for detail.
	Flows, ShedAt []Affine
}

func (o *Outcome) bytes() int {
	return int(unsafe.Sizeof(*o)) + 48*len(o.Units) + 16*(len(o.Prices)+len(o.Flows)+len(o.ShedAt)) + 8*len(o.Binding)
}

// evaluate fills o from the current basis, with the true costs and bounds.
func (c *Clearer) evaluate(m *Market, o *Outcome) *Outcome {
	c.simplex.Primal(&c.fixed, c.xBase, c.injectionBase)
	c.simplex.Primal(&c.perLoad, c.xSlope, c.injectionSlope)
	c.dualBase = c.simplex.Dual(c.offers, c.dualBase, c.priceBase)
	c.dualSlope = c.simplex.Dual(c.tieOnly, c.dualSlope, c.priceSlope)

	*o = Outcome{Units: o.Units[:0], Prices: o.Prices[:0], Binding: o.Binding[:0], Flows: o.Flows[:0], ShedAt: o.ShedAt[:0]}
	for _, u := range m.Watch.Units {
		o.Units = append(o.Units, c.unitOutcome(m, u))
	}
	for _, bus := range m.watchedBuses {
		o.Prices = append(o.Prices, c.price(bus))
	}
	c.addTotals(m, o)
	c.addLimits(m, o)
	if m.Watch.Detail {
		c.addDetail(m, o)
	}
	return o
}

func (p *programme) column(j int) Affine { return Affine{Base: p.xBase[j], Slope: p.xSlope[j]} }
func (p *programme) price(bus int) Affine {
	return Affine{Base: p.priceBase[bus], Slope: p.priceSlope[bus]}
}

func (p *programme) unitOutcome(m *Market, u int) UnitOutcome {
	unit, columns, c := &m.Units[u], m.units[u], p.conditions[u]
	o := UnitOutcome{Price: p.price(columns.bus)}
	if c.out {
		return o
	}
	o.Cost.Base = unit.Cost[0].Cost + c.extraCost*unit.minMW()
	for i, b := range columns.blocks {
		mw := p.column(columns.first + i)
		o.Output.Add(mw, 1)
		if b.kind != mustRun {
			mw.Base -= p.fixed.Lower[columns.first+i]
			o.Cost.Add(mw, b.slope+c.extraCost)
		}
	}
	return o
}

func (p *programme) addTotals(m *Market, o *Outcome) {
	o.Import = p.column(0)
	for bus, load := range m.Grid.Load {
		o.Served.Add(load, 1)
		o.ConsumerCost.add(p.price(bus), load)
		o.CongestionRent.add(p.price(bus), Affine{Base: load.Base - p.injectionBase[bus], Slope: load.Slope - p.injectionSlope[bus]})
	}
	for i, r := range m.reliefs {
		if mw := p.column(m.firstShed + i); mw != (Affine{}) {
			o.Served.Add(mw, -1)
			o.ConsumerCost.add(p.price(r.bus), Affine{Base: -mw.Base, Slope: -mw.Slope})
			if !r.spills {
				o.Shed.Add(mw, 1)
			}
		}
	}
}

func (c *Clearer) addLimits(m *Market, o *Outcome) {
	basis := c.simplex.Basis()
	for _, row := range basis.Rows {
		if row >= m.Grid.Islands {
			o.Binding = append(o.Binding, row-m.Grid.Islands)
		}
	}
	o.TieFull = m.TieMW > 0 && o.Import.Slope == 0 && math.Abs(o.Import.Base) == m.TieMW
	for _, j := range basis.Columns {
		o.CompanySetsPrice = o.CompanySetsPrice || j >= m.firstCompany && j < m.firstShed
	}
}

func (p *programme) addDetail(m *Market, o *Outcome) {
	g := m.Grid
	base := p.transfer(m, p.injectionBase, p.activitySlope)
	for branch, activity := range base {
		o.Flows = append(o.Flows, Affine{Base: activity - g.Demand[g.Islands+branch].Base})
	}
	for branch, rate := range p.transfer(m, p.injectionSlope, p.activitySlope) {
		o.Flows[branch].Slope = rate - g.Demand[g.Islands+branch].Slope
	}
	o.ShedAt = lp.Resize(o.ShedAt, len(g.Load))
	for i, r := range m.reliefs {
		if !r.spills {
			o.ShedAt[r.bus] = p.column(m.firstShed + i)
		}
	}
}
