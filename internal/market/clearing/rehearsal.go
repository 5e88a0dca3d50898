package clearing

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/base/numeric"
)

// A Rehearsal keeps hours that have been cleared, to say what other offers would have
// changed. An hour's optimum stands unless an offer moves across the price at its bus, or
// onto it or off it, so most hours need not be cleared again.
type Rehearsal struct {
	// markets hold the offers under which the hours stand.
	markets []*Market
	groups  []*group
	groupOf map[groupKey]*group
}

type groupKey struct {
	market int
	out    string
}

// A group holds the hours of one market that have the same units out.
type group struct {
	Hours
	market    int
	scenarios []int32
	// losses are the watched units' costs less their revenue, and prices are by watched unit.
	losses []float64
	prices [][]float64
}

// Add keeps some hours of a scenario, which the sheet holds.
func (r *Rehearsal) Add(m *Market, h *Hours, scenario int, sheet *Sheet) {
	if !slices.Contains(r.markets, m) {
		r.markets = append(r.markets, m)
	}
	key := groupKey{slices.Index(r.markets, m), string(appendOut(nil, h.Out))}
	g := r.groupOf[key]
	if g == nil {
		g = &group{Hours: Hours{Out: slices.Clone(h.Out)}, market: key.market, prices: make([][]float64, len(m.Watch.Units))}
		if r.groups = append(r.groups, g); r.groupOf == nil {
			r.groupOf = map[groupKey]*group{}
		}
		r.groupOf[key] = g
	}
	for i := range h.Price {
		g.take(h, i)
		g.scenarios, g.losses = append(g.scenarios, int32(scenario)), append(g.losses, sheet.loss(h.First+i))
	}
	for watched := range g.prices {
		g.prices[watched] = append(g.prices[watched], sheet.Units[watched].Price[h.First:][:len(h.Price)]...)
	}
}

// take adds one of from's hours.
func (h *Hours) take(from *Hours, hour int) {
	h.Price, h.Load = append(h.Price, from.Price[hour]), append(h.Load, from.Load[hour])
	for i, v := range from.Varying {
		if i == len(h.Varying) {
			h.Varying = append(h.Varying, Varying{Unit: v.Unit})
		}
		if v.Availability != nil {
			h.Varying[i].Availability = append(h.Varying[i].Availability, v.Availability[hour])
		}
		if v.ExtraCost != nil {
			h.Varying[i].ExtraCost = append(h.Varying[i].ExtraCost, v.ExtraCost[hour])
		}
	}
}

func (h *Hours) empty(out []bool) {
	h.Price, h.Load, h.Out = h.Price[:0], h.Load[:0], out
	for i := range h.Varying {
		v := &h.Varying[i]
		v.Availability, v.ExtraCost = v.Availability[:0], v.ExtraCost[:0]
	}
}

// A Trial is some offers to rehearse.
type Trial struct {
	// Offers follows the Watch's units. An empty one is the unit's cost and mark-up.
	Offers [][]market.Step
	// Adopt makes them those under which the hours stand.
	Adopt   bool
	Solver  *market.Solver
	Workers int
}

// A task is some of a group's hours that must be cleared again, and what that changes.
type task struct {
	*group
	hours   []int32
	changes []float64
}

// Try adds to each scenario's loss what the trial's offers change. After an error in
// adopting some, the Rehearsal is of no more use.
func (r *Rehearsal) Try(ctx context.Context, t Trial, losses []float64) error {
	markets, moves := make([]*Market, len(r.markets)), make([][]move, len(r.markets))
	for i, m := range r.markets {
		var err error
		if markets[i], moves[i], err = m.withOffers(t.Offers); err != nil {
			return err
		}
	}
	var tasks []task
	for _, g := range r.groups {
		const hoursPerTask = 512
		for hours := range slices.Chunk(g.movedHours(moves[g.market]), hoursPerTask) {
			tasks = append(tasks, task{group: g, hours: hours})
		}
	}
	var next atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	for range min(t.Workers, len(tasks)) {
		workers.Go(func() error {
			c := NewClearer(t.Solver)
			defer c.Close()
			var hours Hours
			for i := next.Add(1); int(i) <= len(tasks); i = next.Add(1) {
				if err := tasks[i-1].clear(ctx, c, markets[tasks[i-1].market], &hours, t.Adopt); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	for _, done := range tasks {
		for i, hour := range done.hours {
			losses[done.scenarios[hour]] += done.changes[i]
		}
	}
	if t.Adopt {
		r.markets = markets
	}
	return nil
}

func (t *task) clear(ctx context.Context, c *Clearer, m *Market, h *Hours, adopt bool) error {
	h.empty(t.Out)
	for _, hour := range t.hours {
		h.take(&t.Hours, int(hour))
	}
	sheet := &Sheet{}
	for range t.prices {
		sheet.Units = append(sheet.Units, UnitSeries{make([]float64, len(t.hours)), make([]float64, len(t.hours)), make([]float64, len(t.hours))})
	}
	if err := c.Clear(ctx, m, h, sheet); err != nil {
		return err
	}
	t.changes = make([]float64, len(t.hours))
	for i, hour := range t.hours {
		loss := sheet.loss(i)
		if t.changes[i] = loss - t.losses[hour]; adopt {
			t.losses[hour] = loss
			for watched, prices := range t.prices {
				prices[hour] = sheet.Units[watched].Price[i]
			}
		}
	}
	return nil
}

// A move spans the old and the new prices of all that changes in one unit's offer.
type move struct {
	unit, watched int
	low, high     float64
}

func (g *group) movedHours(moves []move) (hours []int32) {
	moves = slices.DeleteFunc(slices.Clone(moves), func(m move) bool { return g.Out[m.unit] })
	if len(moves) == 0 {
		return nil
	}
	hours = make([]int32, 0, len(g.Price)/4)
	for first := 0; first < len(g.Price); first += 64 {
		// Marks spare a branch for each hour, which no processor could predict.
		var marks uint64
		for _, m := range moves {
			for i, price := range g.prices[m.watched][first:min(first+64, len(g.Price))] {
				marks |= uint64(numeric.Indicator(price >= m.low)&numeric.Indicator(price <= m.high)) << (i & 63)
			}
		}
		for ; marks != 0; marks &= marks - 1 {
			hours = append(hours, int32(first+bits.TrailingZeros64(marks)))
		}
	}
	return hours
}

// withOffers returns m itself if nothing moves.
func (m *Market) withOffers(offers [][]market.Step) (*Market, []move, error) {
	d := m.Design
	d.Units = slices.Clone(d.Units)
	var moves []move
	for watched, u := range d.Watch.Units {
		if d.Units[u].Offer = offers[watched]; len(offers[watched]) == 0 {
			d.Units[u].Offer = nil
		}
		if low, high := movedPrices(&m.Units[u], &d.Units[u], d.Rules); low <= high {
			const margin = 100 * maxRankShift // for the nudges
			moves = append(moves, move{u, watched, low - margin, high + margin})
		}
	}
	if moves == nil {
		return m, nil, nil
	}
	changed, err := New(d)
	return changed, moves, err
}

// movedPrices returns a low above its high where two offers are the same.
func movedPrices(before, after *Unit, rules market.Rules) (low, high float64) {
	if (before.Offer == nil) != (after.Offer == nil) {
		return math.Inf(-1), math.Inf(1) // one of them may follow a fuel
	}
	withheld := market.Step{MW: math.Inf(1), Price: math.Inf(1)}
	a, b := append(before.Steps(rules), withheld), append(after.Steps(rules), withheld)
	for low, high = math.Inf(1), math.Inf(-1); len(a) > 0; {
		if a[0].Price != b[0].Price {
			low, high = min(low, a[0].Price, b[0].Price), max(high, a[0].Price, b[0].Price)
		}
		end := min(a[0].MW, b[0].MW)
		if a[0].MW == end {
			a = a[1:]
		}
		if b[0].MW == end {
			b = b[1:]
		}
	}
	return low, high
}
