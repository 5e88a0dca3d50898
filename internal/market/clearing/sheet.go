package clearing

import (
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/market/scenario"
)

// A Sheet is where cleared hours are written down.
type Sheet struct {
	// Units follows the Watch's units, and Prices its first buses.
	Units  []UnitSeries
	Prices [][]float64
	Sums   Sums
	// Notice, unless nil, is shown each hour with a full line, shed load or a surplus, or
	// every hour if the Watch asks for detail. The outcome is overwritten afterwards.
	Notice func(hour int, o *Outcome)
}

// A UnitSeries is a unit's output, its running cost and its bus's price, by hour.
type UnitSeries struct{ Output, Cost, Price []float64 }

// Sums are those of an Outcome's figures over some hours. TieCost is imports at the hub price.
type Sums struct {
	Served, ConsumerCost, CongestionRent float64
	ProductionCost, Spilled              float64
	TieCost, TieRent                     float64
	TieFullHours, PriceSettingHours      int
}

// Restart comes before the clearing of some hours, in which the hub has these prices.
func (s *Sheet) Restart(hours scenario.Span, hubPrices []float64) {
	s.Sums = Sums{}
	for _, u := range s.Units {
		copy(hours.Of(u.Price), hours.Of(hubPrices))
	}
	for _, prices := range s.Prices {
		copy(hours.Of(prices), hours.Of(hubPrices))
	}
}

func (s *Sheet) write(hour int, o *Outcome, price, load float64) {
	all, sums := s.Units, &s.Sums
	units := o.Units[:len(all)]
	sums.TieCost += price * o.Import.At(load)
	served := o.Served.At(load)
	if sums.Served += served; !o.hubPriced {
		s.writeInFull(hour, o, price, load)
		return
	}
	sums.ConsumerCost += price * served
	sums.ProductionCost += o.ProductionCost.Base
	sums.Spilled += o.Spilled.Base
	for i := range all {
		u, series := &units[i], &all[i]
		series.Output[hour], series.Cost[hour] = u.Output.Base, u.Cost.Base
	}
}

func (s *Sheet) writeInFull(hour int, o *Outcome, price, load float64) {
	for i := range s.Units {
		u, series := &o.Units[i], &s.Units[i]
		series.Output[hour] = u.Output.At(load)
		series.Cost[hour] = u.Cost.At(load)
		series.Price[hour] = u.Price.At(price)
	}
	for i, series := range s.Prices {
		series[hour] = o.Prices[i].At(price)
	}
	sums := &s.Sums
	sums.ConsumerCost += o.ConsumerCost.At(price, load)
	sums.ProductionCost += o.ProductionCost.At(load)
	sums.Spilled += o.Spilled.At(load)
	sums.CongestionRent += o.CongestionRent.At(price, load)
	sums.TieRent += o.TieRent.At(price, load)
	sums.TieFullHours += numeric.Indicator(o.TieFull)
	sums.PriceSettingHours += numeric.Indicator(o.CompanySetsPrice)
	if s.Notice != nil && (len(o.Limits)+len(o.ShedIn)+len(o.ShedAt) > 0 || o.MinimumSetsPrice) {
		s.Notice(hour, o)
	}
}

// loss returns the watched units' costs less their revenue.
func (s *Sheet) loss(hour int) (loss float64) {
	for i := range s.Units {
		u := &s.Units[i]
		loss += u.Cost[hour] - u.Output[hour]*u.Price[hour]
	}
	return loss
}
