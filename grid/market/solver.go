package market

import (
	"errors"
	"sync/atomic"

	"github.com/bidsim/bidsim/internal/highs"
	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/internal/lp"
)

// The names of the solvers.
const (
	HiGHS   = "highs"
	Builtin = "builtin"
)

// A Solver is a choice of back end, and a count of the work done with it.
// Goroutines may share it.
type Solver struct {
	lib                       *highs.Library
	reuse                     bool
	clearings, solves, pivots atomic.Int64
}

// NewSolver returns the named solver. The empty name means HiGHS if it is
// installed, and the built-in simplex method if not. Without reuse, every hour
// goes to the solver.
func NewSolver(name string, reuse bool) (*Solver, error) {
	s := &Solver{reuse: reuse}
	var err error
	switch name {
	case Builtin:
	case HiGHS, "":
		if s.lib, err = highs.Load(); name == "" && errors.Is(err, highs.ErrNotFound) {
			err = nil
		}
	default:
		err = invalid.Errorf("there is no solver %q: choose %s or %s", name, HiGHS, Builtin)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Work says which solver cleared how much.
type Work struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	Reuse   bool   `json:"reuse"`
	// Clearings counts hours, Solves the calls on the solver, and Pivots the
	// steps from one known basis to another.
	Clearings int64 `json:"clearings"`
	Solves    int64 `json:"solves"`
	Pivots    int64 `json:"pivots"`
}

// Work returns the counts of every Clearer that has been closed.
func (s *Solver) Work() Work {
	w := Work{Name: Builtin, Reuse: s.reuse, Clearings: s.clearings.Load(), Solves: s.solves.Load(), Pivots: s.pivots.Load()}
	if s.lib != nil {
		w.Name, w.Version = HiGHS, s.lib.Version
	}
	return w
}

func (s *Solver) backEnd() lp.Solver {
	if s.lib != nil {
		return lp.NewHiGHS(s.lib)
	}
	return lp.NewBuiltin()
}

// callsStayCheap reports whether the solver has had under about 30 ms of work,
// which is some 600 solves on 30 buses. Past that, new bases come from pivoting
// from the last hour's, at a tenth of the cost.
func (s *Solver) callsStayCheap(columns int) bool {
	const budget = 30_000
	return s.solves.Load()*int64(columns) < budget
}
