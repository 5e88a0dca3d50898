package optimize

import (
	"math"
	"slices"
)

// A move changes a bid in place.
type move func(bid)

// maxMovesPerSweep bounds the search for a company with many units.
const maxMovesPerSweep = 250

// planSweeps lists the moves, from coarse to fine: one mark-up for everything;
// for each unit, one mark-up from some band up; and then each band by itself.
func (j *judge) planSweeps() [][]move {
	var uniform, suffixes, coarse, fine []move
	levels, rivals := j.levels(), j.rivalPrices()
	for _, level := range levels[1:] {
		uniform = append(uniform, func(b bid) { copy(b, j.uniform(level)) })
	}
	for unit, bands := range j.bands {
		for from := range bands {
			for i, level := range levels {
				if from == 0 || i%2 == from%2 {
					suffixes = append(suffixes, func(b bid) { copy(b[unit][from:], slices.Repeat([]float64{level}, len(bands))) })
				}
			}
			coarse = append(coarse, j.nudge(unit, from, 0.08), j.nudge(unit, from, -0.08), j.undercut(unit, from, rivals, 0))
			fine = append(fine, j.nudge(unit, from, 0.02), j.nudge(unit, from, -0.02), j.undercut(unit, from, rivals, -1), j.undercut(unit, from, rivals, 0))
		}
	}
	return [][]move{uniform, thin(suffixes), thin(coarse), thin(fine)}
}

// levels are geometric, to span both a few per cent and a limit of many times cost.
func (j *judge) levels() []float64 {
	const smallest = 0.02
	levels, ratio := []float64{0, j.MaxMarkup}, max(1.8, math.Pow(j.MaxMarkup/smallest, 1.0/8))
	for level := j.MaxMarkup / ratio; level > smallest; level /= ratio {
		levels = append(levels, level)
	}
	return levels
}

// thin keeps an even spread of a sweep that is too long.
func thin(moves []move) []move {
	kept := make([]move, min(len(moves), maxMovesPerSweep))
	for i := range kept {
		kept[i] = moves[i*len(moves)/len(kept)]
	}
	return kept
}

// nudge moves a band's price by the given share of itself.
func (j *judge) nudge(unit, band int, share float64) move {
	return func(b bid) { b[unit][band] = min(max(b[unit][band]+share*(1+b[unit][band]), 0), j.MaxMarkup) }
}

// rivalPrices returns, in order, prices just under each of the rivals' steps.
// A tie would go against the company.
func (j *judge) rivalPrices() []float64 {
	var prices []float64
	for unit, u := range j.study.Units {
		for _, step := range j.study.OfferAt(unit, 0) {
			if !u.Owned {
				prices = append(prices, roundDown(step.Price-1e-3, max(j.Rules.PriceTick, 0.01)))
			}
		}
	}
	slices.Sort(prices)
	return slices.Compact(prices)
}

// undercut prices a band just under a rival's step: the first above its price, or
// with an offset of -1 the one before. Up to there a dearer offer loses no output
// to that rival, so the best offer is often on such an edge.
func (j *judge) undercut(unit, band int, rivals []float64, offset int) move {
	cost := j.bands[unit][band].cost
	return func(b bid) {
		next, _ := slices.BinarySearch(rivals, cost+b[unit][band]*math.Abs(cost)+1e-6)
		if next += offset; next >= 0 && next < len(rivals) && cost != 0 {
			b[unit][band] = min(max((rivals[next]-cost)/math.Abs(cost), 0), j.MaxMarkup)
		}
	}
}

// everyBid returns a move to each possible bid if the price tick leaves few enough
// to try them all, which makes the search exact. Otherwise it returns nil.
func (j *judge) everyBid() []move {
	const few = 128
	tick, bids := j.Rules.PriceTick, []bid{j.uniform(0)}
	for unit, bands := range j.bands {
		for i, band := range bands {
			if tick == 0 || float64(len(bids))*(2+(band.ceiling-band.cost)/tick) > few {
				return nil
			}
			for _, before := range bids {
				for price := roundDown(band.cost, tick) + tick; price <= band.ceiling+1e-9 && band.cost != 0; price += tick {
					b := before.clone()
					b[unit][i] = (price - band.cost) / math.Abs(band.cost)
					bids = append(bids, b)
				}
			}
		}
	}
	moves := make([]move, len(bids))
	for i, target := range bids {
		moves[i] = func(b bid) { copy(b, target.clone()) }
	}
	return moves
}
