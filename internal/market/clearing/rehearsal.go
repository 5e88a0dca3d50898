package clearing

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/market/scenario"
)

// A Rehearsal keeps hours that have been cleared, to say what other offers would have
// changed. An hour's optimum stands unless an offer moves across the price at its bus, or
// onto it or off it, so most hours need not be cleared again.
type Rehearsal struct {
	// markets hold the offers under which the hours stand.
	markets []*Market
	groups  []*group
	groupOf map[groupKey]*group
	// moved lists the hours of the last trial, group by group, and changes what it added to their losses.
	moved   []int32
	changes []float64
}

type groupKey struct {
	market int
	out    string
}

// Add keeps some hours of a scenario, which the sheet holds.
func (r *Rehearsal) Add(m *Market, h *Hours, number int, sheet *Sheet) {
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
	g.add(h, number, sheet)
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

// A task is some of a group's hours that must be cleared again.
type task struct {
	*group
	scenario.Span // in the Rehearsal's moved and changes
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
	tasks := r.listTasks(moves)
	var next atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	for range min(t.Workers, len(tasks)) {
		workers.Go(func() error {
			c := NewClearer(t.Solver)
			defer c.Close()
			for i := next.Add(1); int(i) <= len(tasks); i = next.Add(1) {
				task := &tasks[i-1]
				if err := task.clear(ctx, c.Open(markets[task.market]), r.moved[task.First:task.End], task.Of(r.changes), t.Adopt); err != nil {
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
		hours := r.moved[done.First:done.End]
		for i, change := range done.Of(r.changes) {
			losses[done.scenarios[hours[i]]] += change
		}
		if t.Adopt {
			done.bound(int(hours[0]), int(hours[len(hours)-1]))
		}
	}
	if t.Adopt {
		r.markets = markets
	}
	return nil
}

// listTasks takes the moves by market.
func (r *Rehearsal) listTasks(moves [][]move) (tasks []task) {
	const hoursPerTask = 1024
	r.moved = r.moved[:0]
	for _, g := range r.groups {
		first := len(r.moved)
		r.moved = g.appendMoved(r.moved, moves[g.market])
		for ; first < len(r.moved); first += hoursPerTask {
			tasks = append(tasks, task{g, scenario.Span{First: first, End: min(first+hoursPerTask, len(r.moved))}})
		}
	}
	r.changes = slices.Grow(r.changes[:0], len(r.moved))[:len(r.moved)]
	return tasks
}

// A move spans the old and the new prices of all that changes in one unit's offer.
type move struct {
	unit, watched int
	low, high     float64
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
