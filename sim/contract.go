package sim

import (
	"slices"

	"github.com/bidsim/bidsim/internal/invalid"
)

// A Kind is a type of contract. Each says what one MW sold earns in an hour.
type Kind string

// The kinds of contract.
const (
	Forward     Kind = "forward" // price - spot
	LoadServing Kind = "load"    // load factor * (price - spot)
	Call        Kind = "call"    // price - max(spot - strike, 0)
	Put         Kind = "put"     // price - max(strike - spot, 0)
	FTR         Kind = "ftr"     // price - (spot - the price at FromBus)
)

// A Contract settles on the price at Bus, or on the hub price if Bus is 0.
type Contract struct {
	Name string
	Kind Kind
	// MW is positive if sold and negative if bought. An optimiser may choose it
	// from MinMW to MaxMW where those differ.
	MW, MinMW, MaxMW float64
	// Price is nil for a contract that Calibrate is to strike at fair value.
	Price        *float64
	Strike       float64
	Bus, FromBus int
	// Hours is nil for all of them.
	Hours []Span
}

// Nodal reports whether the contract settles on a price that needs clearing.
func (c *Contract) Nodal() bool { return c.Bus != 0 || c.FromBus != 0 }

func (c *Contract) check(checks *checks, s *Study) {
	kinds := []string{string(Forward), string(LoadServing), string(Call), string(Put), string(FTR)}
	checks.that(slices.Contains(kinds, string(c.Kind)), "there is no kind %q: %s", c.Kind, invalid.Suggest(string(c.Kind), kinds))
	checks.finite("mw", c.MW)
	checks.finite("min_mw", c.MinMW)
	checks.finite("max_mw", c.MaxMW)
	checks.that(c.MinMW <= c.MaxMW, "min_mw (%v) is above max_mw (%v): swap them", c.MinMW, c.MaxMW)
	checks.finite("strike", c.Strike)
	if c.Price != nil {
		checks.finite("price", *c.Price)
	}
	if c.Bus != 0 {
		checks.bus("bus", c.Bus, s.Network)
	}
	if c.FromBus != 0 {
		checks.bus("from_bus", c.FromBus, s.Network)
	}
	checks.that((c.Kind == FTR) == (c.FromBus != 0), "from_bus belongs to an ftr, and an ftr needs one")
	checks.that(!c.Nodal() || s.Clears(), "it settles at a bus, but a self-schedule is not cleared: remove bus, to use the hub price")
	checks.spans(c.Hours, s.Hours)
}

func (w *worker) settleContract(c *Contract, a *ContractAccount) {
	spot := w.underlying(c)
	price := 0.0
	if c.Price != nil {
		price = *c.Price
	}
	spans := c.Hours
	if spans == nil {
		spans = []Span{w.Span}
	}
	var volume, floating float64
	for _, span := range spans {
		hours := span.within(w.Span)
		for hour := hours.First; hour < hours.End; hour++ {
			weight := 1.0
			if c.Kind == LoadServing {
				weight = w.Load[hour]
			}
			volume, floating = volume+weight, floating+weight*spot[hour]
			w.account.HourlyLoss[hour] += c.MW * weight * (spot[hour] - price)
		}
	}
	*a = ContractAccount{Volume: volume, Floating: floating, Loss: c.MW * (floating - price*volume)}
}

// underlying returns, by hour, what the seller of the contract pays per MWh.
func (w *worker) underlying(c *Contract) []float64 {
	spot := w.priceAt(c.Bus, w.spot)
	switch c.Kind {
	case Call:
		for hour := w.First; hour < w.End; hour++ {
			w.spot[hour] = max(spot[hour]-c.Strike, 0)
		}
	case Put:
		for hour := w.First; hour < w.End; hour++ {
			w.spot[hour] = max(c.Strike-spot[hour], 0)
		}
	case FTR:
		source := w.priceAt(c.FromBus, w.sourceSpot)
		for hour := w.First; hour < w.End; hour++ {
			w.spot[hour] = spot[hour] - source[hour]
		}
	default:
		return spot
	}
	return w.spot
}

// priceAt returns a bus's hourly prices, in scratch, or the hub's for bus 0.
func (w *worker) priceAt(bus int, scratch []float64) []float64 {
	if bus == 0 {
		return w.Price
	}
	watched := slices.Index(w.watch.Buses, bus)
	for hour := w.First; hour < w.End; hour++ {
		scratch[hour] = w.outcomes[hour].Prices[watched].At(w.Price[hour])
	}
	return scratch
}
