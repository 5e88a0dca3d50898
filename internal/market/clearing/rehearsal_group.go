package clearing

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/numeric"
)

// A word has a bit for each hour of a shelf.
const hoursPerShelf = 64

// A group holds the hours of one market that have the same units out.
type group struct {
	Hours
	market    int
	scenarios []int32
	// losses are the watched units' costs less their revenue, and prices are by watched unit.
	losses []float64
	prices [][]float64
	// spreads bounds those prices on each shelf. It is nil until the hours are sorted.
	spreads [][]spread
}

func (g *group) add(h *Hours, number int, sheet *Sheet) {
	g.Price, g.Load = append(g.Price, h.Of(h.Price)...), append(g.Load, h.Of(h.Load)...)
	for i, v := range h.Varying {
		if i == len(g.Varying) {
			g.Varying = append(g.Varying, Varying{Unit: v.Unit})
		}
		if v.Availability != nil {
			g.Varying[i].Availability = append(g.Varying[i].Availability, h.Of(v.Availability)...)
		}
		if v.ExtraCost != nil {
			g.Varying[i].ExtraCost = append(g.Varying[i].ExtraCost, h.Of(v.ExtraCost)...)
		}
	}
	for hour := h.First; hour < h.End; hour++ {
		g.scenarios, g.losses = append(g.scenarios, int32(number)), append(g.losses, sheet.loss(hour))
	}
	for watched := range g.prices {
		g.prices[watched] = append(g.prices[watched], h.Of(sheet.Units[watched].Price)...)
	}
	g.spreads = nil
}

// sort puts like hours together, so that a trial skips most shelves and one hour's basis suits the next.
// Those in which the units' prices are not the hub's come last.
func (g *group) sort() {
	type place struct {
		price float64
		hour  int32
	}
	var atHub, apart []place
	for hour, price := range g.Price {
		if slices.ContainsFunc(g.prices, func(own []float64) bool { return own[hour] != price }) {
			apart = append(apart, place{g.prices[0][hour], int32(hour)})
		} else {
			atHub = append(atHub, place{price, int32(hour)})
		}
	}
	order := make([]int32, 0, len(g.Price))
	for _, places := range [][]place{atHub, apart} {
		slices.SortFunc(places, func(a, b place) int { return cmp.Compare(a.price, b.price) })
		for _, p := range places {
			order = append(order, p.hour)
		}
	}
	series := append([][]float64{g.Price, g.Load, g.losses}, g.prices...)
	for _, v := range g.Varying {
		series = append(series, v.Availability, v.ExtraCost)
	}
	for _, values := range series {
		permute(values, order)
	}
	permute(g.scenarios, order)
	for range g.prices {
		g.spreads = append(g.spreads, make([]spread, (len(order)+hoursPerShelf-1)/hoursPerShelf))
	}
	g.bound(0, len(order)-1)
}

func permute[T any](values []T, order []int32) {
	before := slices.Clone(values)
	for i := range values {
		values[i] = before[order[i]]
	}
}

func (g *group) shelf(watched, shelf int) []float64 {
	return g.prices[watched][shelf*hoursPerShelf : min((shelf+1)*hoursPerShelf, len(g.Price))]
}

// bound renews the spreads of the shelves from one hour's to another's.
func (g *group) bound(first, last int) {
	for watched, spreads := range g.spreads {
		for i := first / hoursPerShelf; i <= last/hoursPerShelf; i++ {
			prices := g.shelf(watched, i)
			spreads[i] = spread{floats.Min(prices), floats.Max(prices)}
		}
	}
}

// appendMoved adds, in order, the hours whose prices some move spans.
func (g *group) appendMoved(hours []int32, moves []move) []int32 {
	moves = slices.DeleteFunc(slices.Clone(moves), func(m move) bool { return g.Out[m.unit] })
	if len(moves) == 0 {
		return hours
	}
	if g.spreads == nil {
		g.sort()
	}
	for shelf := range g.spreads[0] {
		// Marks spare a branch for each hour, which no processor could predict.
		var marks uint64
		for _, m := range moves {
			switch s := g.spreads[m.watched][shelf]; {
			case s.high < m.low || s.low > m.high:
			case s.low >= m.low && s.high <= m.high:
				marks = 1<<len(g.shelf(m.watched, shelf)) - 1
			default:
				for i, price := range g.shelf(m.watched, shelf) {
					marks |= uint64(numeric.Indicator(price >= m.low)&numeric.Indicator(price <= m.high)) << (i & 63)
				}
			}
		}
		for ; marks != 0; marks &= marks - 1 {
			hours = append(hours, int32(shelf*hoursPerShelf+bits.TrailingZeros64(marks)))
		}
	}
	return hours
}

// clear gives what a market changes in the loss of each of some hours.
func (g *group) clear(ctx context.Context, s *Session, hours []int32, changes []float64, adopt bool) (err error) {
	s.begin(&g.Hours, len(hours))
	for i, hour := range hours {
		price, load := g.Price[hour], g.Load[hour]
		o := s.index.Find(price, load)
		if o == nil {
			if o, err = s.clearAfresh(ctx, &g.Hours, int(hour)); err != nil {
				return err
			}
		}
		loss := 0.0
		for watched := range o.Units {
			u := &o.Units[watched]
			loss += u.Cost.At(load) - u.Output.At(load)*u.Price.At(price)
		}
		if changes[i] = loss - g.losses[hour]; adopt {
			g.losses[hour] = loss
			for watched, prices := range g.prices {
				prices[hour] = o.Units[watched].Price.At(price)
			}
		}
	}
	return nil
}
