package highs

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/ebitengine/purego"
)

// ErrInfeasible means that no point meets the constraints.
var ErrInfeasible = errors.New("the programme is infeasible")

const (
	statusOptimal    = 7
	statusInfeasible = 8
)

// Solve finds the optimum, or returns an error; HiGHS itself reports success,
// and plausible numbers, for an infeasible model. A hot start that ends any other
// way is tried once more from cold. The solve stops soon after ctx ends.
func (m *Model) Solve(ctx context.Context) error {
	if ctx.Done() != nil {
		defer m.watch(ctx)()
	}
	if m.err != nil {
		return m.err
	}
	status := m.run()
	if status != statusOptimal && ctx.Err() == nil {
		m.check("clearing the solver", m.c.clearSolver(m.handle))
		status = m.run()
	}
	switch {
	case status == statusOptimal || m.err != nil:
		return m.err
	case ctx.Err() != nil:
		return ctx.Err()
	case status == statusInfeasible:
		return ErrInfeasible
	}
	return fmt.Errorf("HiGHS found no optimum, even from a cold start (model status %d)", status)
}

func (m *Model) run() int32 {
	// A time limit would otherwise count every solve on the handle.
	m.check("zeroing the clocks", m.c.zeroClocks(m.handle))
	if m.c.run(m.handle) == callFailed {
		return callFailed
	}
	return m.c.modelStatus(m.handle)
}

// watched maps a handle to the context of its running solve.
var watched sync.Map

// interruptCallback is made once, because callbacks are never freed. HiGHS
// keeps the flag between calls, so it is written every time.
var interruptCallback = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(_, _, _ uintptr, interrupt *int32, handle uintptr) uintptr {
		*interrupt = 0
		if ctx, ok := watched.Load(handle); ok && ctx.(context.Context).Err() != nil {
			*interrupt = 1
		}
		return 0
	})
})

func (m *Model) watch(ctx context.Context) (stop func()) {
	const simplex, interiorPoint, branchAndBound = 1, 2, 6
	kinds := []int32{simplex, interiorPoint, branchAndBound}
	watched.Store(m.handle, ctx)
	m.check("setting the callback", m.c.setCallback(m.handle, interruptCallback(), m.handle))
	for _, kind := range kinds {
		m.check("starting the callback", m.c.startCallback(m.handle, kind))
	}
	return func() {
		for _, kind := range kinds {
			m.check("stopping the callback", m.c.stopCallback(m.handle, kind))
		}
		watched.Delete(m.handle)
	}
}

// Solution returns the columns' values and the rows' duals after a successful
// Solve. A dual is the rise in cost per unit rise of the row's bound; a
// mixed-integer programme has none, and gives zeros.
func (m *Model) Solution() (values, rowDuals []float64, err error) {
	values, rowDuals = make([]float64, m.columns), make([]float64, m.rows)
	m.check("reading the solution", m.c.getSolution(m.handle, values, nil, nil, rowDuals))
	return values, rowDuals, m.err
}

// Basis returns the basic columns, and the rows held at a bound, after a
// successful Solve of a linear programme.
func (m *Model) Basis() (columns, rows []int, err error) {
	const basic = 1
	status := make([]int32, m.columns+m.rows)
	m.check("reading the basis", m.c.getBasis(m.handle, status[:m.columns], status[m.columns:]))
	for i, s := range status {
		if i < m.columns && s == basic {
			columns = append(columns, i)
		} else if i >= m.columns && s != basic {
			rows = append(rows, i-m.columns)
		}
	}
	return columns, rows, m.err
}
