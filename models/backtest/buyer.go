package backtest

import "github.com/bidsim/bidsim/models"

// A Buyer is the retailer of Wang, who buys a steady power at the spot
// price and sells it at a fixed one.
type Buyer struct{ MW, RetailPrice float64 }

// Loss returns the buyer's loss over some days with the given mean price. It
// rises with the price in a line, so at the price's VaR or ES in the upper tail
// it is the buyer's VaR or ES.
func (b Buyer) Loss(meanPrice float64, days int) float64 {
	return b.MW * models.HoursPerDay * float64(days) * (meanPrice - b.RetailPrice)
}
