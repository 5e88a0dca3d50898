package clearing

import (
	"context"
	"errors"
	"fmt"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/solver/programme"
)

// Hours is a run of hours in which the same units are out.
type Hours struct {
	// First is the place of the first in a Sheet's series.
	First int
	// Price is the hub's, within the floor and cap; Load is the load factor.
	Price, Load []float64
	// Out is by unit. A unit that is out has no output and no running cost.
	Out []bool
	// Spell, unless zero, must change whenever Out does. It spares reading Out for each short run.
	Spell int
	// Varying lists the units that change from hour to hour. Bases are then
	// reached by pivoting from the hour before, which is a few times slower than a look-up.
	Varying []Varying
}

// Varying gives a unit's share of capacity available, and what its fuel adds to
// the cost of a MWh, for each hour. Either may be nil.
type Varying struct {
	Unit                    int
	Availability, ExtraCost []float64
}

// At returns the availability and the extra cost in an hour.
func (v Varying) At(hour int) (availability, extraCost float64) {
	availability = 1
	if v.Availability != nil {
		availability = v.Availability[hour]
	}
	if v.ExtraCost != nil {
		extraCost = v.ExtraCost[hour]
	}
	return availability, extraCost
}

// A Clearer clears markets for the one goroutine that made it.
type Clearer struct {
	backend   *programme.Backend
	solver    programme.Solver
	reuse     bool
	clearings int64

	programmes map[*Grid]*hourly
	rowSets    map[rowSetKey]*rowSet
	markets    map[*Market]*marketCache
	visits     int
	key        []byte
}

type rowSetKey struct {
	grid  *Grid
	nodes string
}

// NewClearer returns a Clearer, which must be closed.
func NewClearer(s *market.Solver) *Clearer {
	backend := (*programme.Backend)(s)
	return &Clearer{
		backend:    backend,
		reuse:      backend.Reuse(),
		solver:     backend.NewSolver(),
		programmes: map[*Grid]*hourly{},
		rowSets:    map[rowSetKey]*rowSet{},
		markets:    map[*Market]*marketCache{},
	}
}

// Close frees the Clearer and adds its counts to its Solver's.
func (c *Clearer) Close() {
	c.solver.Close()
	pivots := 0
	for _, cache := range c.markets {
		if cache.walker != nil {
			pivots += cache.walker.pivots
		}
	}
	c.backend.Record(c.clearings, int64(pivots))
}

// Clear clears some hours, and writes them on a sheet.
func (c *Clearer) Clear(ctx context.Context, m *Market, h *Hours, sheet *Sheet) error {
	cache := c.cacheFor(m)
	visit := c.visit(m, cache, h)
	index := visit.load()
	var w *walker
	loads := h.Load[:len(h.Price)]
	for i, price := range h.Price {
		outcome := index.Find(price, loads[i])
		if outcome == nil {
			if w == nil {
				if err := ctx.Err(); err != nil {
					return err
				}
				w = c.walkerFor(m, cache)
				w.startRun(h)
			}
			var err error
			if outcome, err = c.clearAfresh(ctx, w, visit, h, i); err != nil {
				return describe(err, h, i)
			}
			index = visit.load()
		}
		sheet.write(h.First+i, outcome, price, loads[i])
	}
	c.clearings += int64(len(h.Price))
	return nil
}

func describe(err error, h *Hours, hour int) error {
	place := fmt.Sprintf("at hub price %.6g and load factor %.6g", h.Price[hour], h.Load[hour])
	if errors.Is(err, programme.ErrInfeasible) {
		return invalid.Errorf("%s, %w: look for a shunt, a negative load or a phase shifter "+
			"that the lines and the tie cannot carry", place, market.ErrInfeasible)
	}
	return fmt.Errorf("clearing %s: %w", place, err)
}

func (c *Clearer) walkerFor(m *Market, cache *marketCache) *walker {
	if cache.walker == nil {
		key := rowSetKey{m.Grid, m.key}
		if c.rowSets[key] == nil {
			c.rowSets[key] = newRowSet(m)
		}
		cache.walker = newWalker(m, c.rowSets[key])
	}
	return cache.walker
}

func (c *Clearer) clearAfresh(ctx context.Context, w *walker, v *visit, h *Hours, hour int) (*Outcome, error) {
	m := w.market
	store := v.earnsRectangle(m)
	w.startHour(h, hour)
	askSolver := !c.reuse || (store || len(w.tight) == 0) && c.callsStayCheap(len(m.nodeOf))
	if !askSolver && !store {
		if outcome := w.atHubPrice(); outcome != nil {
			return outcome, nil
		}
	}
	if askSolver || w.optimize(ctx) != nil {
		if err := c.askSolver(ctx, w, h.Load[hour]); err != nil {
			return nil, err
		}
	}
	if !store {
		return w.evaluate(), nil
	}
	outcome := w.evaluate().clone()
	prices, loads := w.rectangle()
	v.store(m.Grid, prices.Shift(h.Price[hour]), loads.Shift(h.Load[hour]), outcome)
	return outcome, nil
}

// callsStayCheap reports whether the solver has had under about 30 ms of work,
// which is some 600 solves on 30 buses. Past that, new bases come from pivoting
// from the last hour's, at a hundredth of the cost.
func (c *Clearer) callsStayCheap(variables int) bool {
	const budget = 30_000
	return c.backend.Counts().Solves*int64(variables) < budget
}

// askSolver leaves the walker at the hour's optimal basis. The walker checks the solver's at
// its own tighter tolerances, so that ties end the same way whichever hour came before.
func (c *Clearer) askSolver(ctx context.Context, w *walker, load float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	g := w.market.Grid
	if c.programmes[g] == nil {
		c.programmes[g] = newHourly(g)
	}
	p := c.programmes[g]
	p.pose(w, load)
	basis, err := c.solver.Basis(ctx, &p.Programme)
	if err != nil {
		return err
	}
	w.restart(basis.Columns, p.tightRows(basis, w.rowSet))
	if err = w.optimize(ctx); err != nil {
		w.restart(nil, nil)
	}
	return err
}
