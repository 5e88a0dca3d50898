// Package market holds a market's rules and offers and the choice of solver, and
// clears one hour of a case as published. Package sim clears a study's hours, in
// a zone that is tied to a wider market.
package market

import "errors"

// ErrInfeasible means that not even shedding load keeps the network within its
// limits: a shunt, a negative load or a phase shifter forces an overload.
var ErrInfeasible = errors.New("no dispatch is feasible, even with load shed")

// Rules are a market's price limits. Offers are clipped to Floor and Cap; bus
// prices never are.
type Rules struct{ Floor, Cap, ValueOfLostLoad float64 }

// Clip limits a price to the floor and cap.
func (r Rules) Clip(price float64) float64 {
	// Plain comparisons beat min and max, which must care for NaN.
	if price > r.Cap {
		return r.Cap
	}
	if price < r.Floor {
		return r.Floor
	}
	return price
}

// A Step of an offer curve asks Price for the output up to MW.
type Step struct{ MW, Price float64 }
