package clearing

import (
	"context"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/internal/solver/programme"
)

// Hours is a run of hours in which the same units are out.
type Hours struct {
	// The run is this part of each series, here and on a Sheet.
	scenario.Span
	// Price is the hub's, within the floor and cap; Load is the load factor.
	Price, Load []float64
	// Out is by unit. A unit that is out has no output and no running cost.
	Out []bool
	// Spell, unless zero, must differ for each Out that a Clearer is given. It spares reading Out for each short run.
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
	sessions   map[*Market]*Session
	visits     int
	// key lists the units out in the spell keySpell.
	key      []byte
	keySpell int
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
		sessions:   map[*Market]*Session{},
	}
}

// Close frees the Clearer and adds its counts to its Solver's.
func (c *Clearer) Close() {
	c.solver.Close()
	pivots := 0
	for _, s := range c.sessions {
		if s.walker != nil {
			pivots += s.walker.pivots
		}
	}
	c.backend.Record(c.clearings, int64(pivots))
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
	w.restart(p.marginalColumns(basis), p.tightRows(basis, w.rowSet))
	if err = w.optimize(ctx); err != nil {
		w.restart(nil, nil)
	}
	return err
}
