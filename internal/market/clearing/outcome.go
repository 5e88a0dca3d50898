package clearing

import (
	"slices"
	"unsafe"

	"github.com/bidsim/bidsim/internal/solver/formulation"
)

// An Affine is a price in the hub price, or a quantity in the load factor.
type Affine = formulation.Affine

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
	Units []UnitOutcome

	// hubPriced says that the tie alone is marginal. Every price is then the hub's, only imports
	// follow the load, and all after Prices is empty. Most hours of a small zone are so.
	hubPriced bool
	// ProductionCost is every unit's running cost, and Spilled what the Watch's Spilling units leave unused.
	Import, Served, ProductionCost, Spilled Affine
	// ConsumerCost is what the served load pays at its buses' prices.
	ConsumerCost Payment
	Prices       []Affine

	// CongestionRent is the part of ConsumerCost that no generator or import receives.
	// TieRent is what imports are worth at the hub's bus, beyond the hub price.
	CongestionRent, TieRent Payment
	// TieFull and CompanySetsPrice say whether the tie is at its limit, and
	// whether an offer of the company's is marginal.
	TieFull, CompanySetsPrice bool
	// MinimumSetsPrice says that some unit's least output has nowhere to go.
	MinimumSetsPrice bool
	// Binding lists the branches at a limit, from 0, and Limits each such limit.
	Binding []int
	Limits  []BindingLimit
	// ShedIn splits Shed among the areas that have any.
	Shed   Affine
	ShedIn []AreaShed

	// Flows is by branch and ShedAt by bus, if the Watch asks for detail.
	Flows, ShedAt []Affine
}

func newOutcome(m *Market) *Outcome {
	return &Outcome{Units: make([]UnitOutcome, len(m.Watch.Units)), Prices: make([]Affine, len(m.watchedBuses))}
}

func (o *Outcome) clone() *Outcome {
	c := *o
	c.Units, c.Prices = slices.Clone(o.Units), slices.Clone(o.Prices)
	c.Binding, c.Limits = slices.Clone(o.Binding), slices.Clone(o.Limits)
	c.ShedIn, c.ShedAt = slices.Clone(o.ShedIn), slices.Clone(o.ShedAt)
	c.Flows = slices.Clone(o.Flows)
	return &c
}

func (o *Outcome) bytes() int {
	affines := 3*len(o.Units) + len(o.Prices) + len(o.Flows) + len(o.ShedAt)
	return int(unsafe.Sizeof(*o)) + 16*affines + 8*len(o.Binding) + 24*len(o.ShedIn) + 40*len(o.Limits)
}
