package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// DefaultRepairHours is the mean length of an outage where none is given.
const DefaultRepairHours = 48

// An outageChain is a two-state hourly Markov chain that takes one unit out.
// Chains overlay one another, each from its own stream.
type outageChain struct {
	unit    int
	purpose purpose
	// share is the long-run share of time out. The means are those of the
	// exponential laws whose whole parts give the geometric spells.
	share, meanOut, meanIn float64
	// The chain counts only in these hours, and only above this price.
	hours      Span
	abovePrice float64
}

func newChain(unit int, p purpose, share, repairHours float64, hours Span, abovePrice float64) outageChain {
	// A spell in service lasts at least an hour, which a high share must allow for.
	repairHours = max(cmp.Or(repairHours, DefaultRepairHours), share/(1-share))
	mean := func(hours float64) float64 { return -1 / math.Log1p(-min(1/hours, 1)) }
	return outageChain{unit, p, share, mean(repairHours), mean(repairHours * (1 - share) / share), hours, abovePrice}
}

// extraShare is the share of an independent chain that lifts base to target.
func extraShare(base, target float64) float64 {
	if target <= base {
		return 0
	}
	return (target - base) / (1 - base)
}

func outageChains(s *Study) []outageChain {
	var chains []outageChain
	add := func(unit int, stream string, share float64, hours Span, abovePrice float64) {
		if u := &s.Units[unit]; share > 0 {
			chains = append(chains, newChain(unit, purposeOf(stream, u.Name), share, u.RepairHours, hours, abovePrice))
		}
	}
	always, anyPrice := Span{0, s.Hours}, math.Inf(-1)
	for i, u := range s.Units {
		if s.Paths == nil || s.Paths.Outages == nil {
			add(i, "outages", u.OutageRate, always, anyPrice)
			add(i, "spike outages", extraShare(u.OutageRate, u.SpikeOutageRate), always, u.SpikePrice)
		}
	}
	for _, stress := range s.Stresses {
		abovePrice := anyPrice
		if stress.OutagesAbovePrice != nil {
			abovePrice = *stress.OutagesAbovePrice
		}
		for _, i := range stress.affected(s) {
			add(i, "stress "+stress.Name, extraShare(s.Units[i].OutageRate, stress.OutageRate), stress.window(s), abovePrice)
		}
		for _, i := range stress.UnitsOut {
			add(i, "", 1, stress.window(s), anyPrice)
		}
	}
	return chains
}

// draw starts the chain from its long-run state and draws it spell by spell.
func (c *outageChain) draw(rng *rand.Rand, sc *Scenario) {
	if c.share >= 1 {
		c.apply(sc, sc.Span)
		return
	}
	out := rng.Float64() < c.share
	for hour := sc.First; hour < sc.End; out = !out {
		mean := c.meanIn
		if out {
			mean = c.meanOut
		}
		end := sc.End
		if length := rng.ExpFloat64() * mean; length < float64(end-hour) {
			end = hour + 1 + int(length)
		}
		if out {
			c.apply(sc, Span{hour, end})
		}
		hour = end
	}
}

func (c *outageChain) apply(sc *Scenario, spell Span) {
	spell = spell.within(c.hours)
	if math.IsInf(c.abovePrice, -1) {
		sc.takeOut(c.unit, spell)
		return
	}
	for hour := spell.First; hour < spell.End; hour++ {
		if sc.Price[hour] > c.abovePrice {
			sc.takeOut(c.unit, Span{hour, hour + 1})
		}
	}
}
