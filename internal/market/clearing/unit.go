package clearing

import (
	"math"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/grid/market"
)

// A Unit is a generator and its offer.
type Unit struct {
	Bus     int
	Company bool
	// Cost runs from the unit's least output to its greatest. A positive least
	// output is offered at minus the value of lost load.
	Cost grid.Curve
	// Each segment of Cost is offered at its slope + Markup*|slope| + Adder.
	Markup, Adder float64
	// Offer, unless nil, replaces that. Output above its last step is withheld.
	Offer []market.Step
	// Derate is the share of capacity that is lost.
	Derate float64
}

func (u *Unit) minMW() float64 { return u.Cost[0].MW }
func (u *Unit) maxMW() float64 { return u.Cost[len(u.Cost)-1].MW }

// ceiling is the greatest output when the given share of capacity is available.
func (u *Unit) ceiling(availability float64) float64 {
	if u.maxMW() <= 0 {
		return u.maxMW()
	}
	return u.maxMW() * availability * (1 - u.Derate)
}

// A block is a range of output with one offer price and one cost slope.
type block struct {
	from, to float64
	slope    float64
	price    float64 // if explicit
	kind     blockKind
}

type blockKind uint8

const (
	costBased blockKind = iota
	explicit
	mustRun
)

// cutBlocks cuts the offer at the cost curve's points, so that cost is linear in
// each. The first block starts at zero, or at a negative least output.
func (u *Unit) cutBlocks() []block {
	var blocks []block
	if u.minMW() > 0 {
		blocks = append(blocks, block{to: u.minMW(), kind: mustRun})
	}
	for i := range len(u.Cost) - 1 {
		segment := block{from: u.Cost[i].MW, to: u.Cost[i+1].MW, slope: u.Cost.Slope(i)}
		if u.Offer == nil {
			blocks = append(blocks, segment)
		}
		for _, step := range u.Offer {
			if to := min(step.MW, segment.to); to > segment.from {
				blocks = append(blocks, block{segment.from, to, segment.slope, step.Price, explicit})
				segment.from = to
			}
		}
	}
	if len(blocks) == 0 && u.minMW() < 0 {
		blocks = append(blocks, block{from: u.minMW(), to: u.minMW()})
	}
	return blocks
}

// offer returns a block's price when fuel adds extraCost to every MWh.
func (u *Unit) offer(b *block, extraCost float64, rules market.Rules) float64 {
	switch b.kind {
	case mustRun:
		return -rules.ValueOfLostLoad
	case explicit:
		return rules.Clip(b.price)
	}
	return rules.Clip(u.markedUp(b.slope + extraCost))
}

func (u *Unit) markedUp(slope float64) float64 { return slope + u.Markup*math.Abs(slope) + u.Adder }

func (b *block) width(ceiling float64) float64 {
	switch {
	case ceiling >= b.to:
		return b.to - b.from
	case ceiling > b.from:
		return ceiling - b.from
	}
	return 0
}

// Steps returns the unit's offer above its least output, as the market sees it.
func (u *Unit) Steps(rules market.Rules) []market.Step {
	var steps []market.Step
	for _, b := range u.cutBlocks() {
		if b.kind != mustRun {
			steps = append(steps, market.Step{MW: b.to, Price: u.offer(&b, 0, rules)})
		}
	}
	return steps
}
