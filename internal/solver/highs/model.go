package highs

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
)

// A Model is a linear or mixed-integer programme to minimise. Changes keep the
// last basis, so the next solve starts hot.
//
// A Model belongs to the goroutine that made it, which stays on one thread until
// Close, because HiGHS keeps its scheduler per thread. The first change that
// fails is remembered and returned by Solve: HiGHS itself would go on with the
// old model and call it optimal.
type Model struct {
	lib           *Library
	c             *api
	handle        uintptr
	columns, rows int
	nonzeros      int
	integer       bool
	// abandoned says that a run still has the handle, and will release it.
	abandoned bool
	err       error
}

// NewModel returns an empty model.
func (lib *Library) NewModel() *Model {
	runtime.LockOSThread()
	m := &Model{lib: lib, c: &lib.c}
	m.takeHandle()
	return m
}

func (m *Model) takeHandle() {
	m.handle = m.lib.acquire()
	m.check("silencing the log", m.c.setBool(m.handle, "output_flag", 0))
	m.check("setting threads", m.c.setInt(m.handle, "threads", 1))
}

// Abandoned reports whether an interrupted solve was too slow to stop, and took
// the model with it. Only Reset, which then forgets the options too, makes it usable.
func (m *Model) Abandoned() bool { return m.abandoned }

// Close frees the model.
func (m *Model) Close() {
	if !m.abandoned {
		m.lib.release(m.handle)
	}
	m.handle = 0
	runtime.UnlockOSThread()
}

const callFailed = -1

func (m *Model) check(action string, status int32) {
	if status == callFailed && m.err == nil {
		m.err = fmt.Errorf("HiGHS failed in %s", action)
	}
}

// usable reports whether the model is sound and each list holds n numbers.
// HiGHS accepts a NaN cost in silence, and reads past a short list.
func (m *Model) usable(n int, lists ...[]float64) bool {
	for _, list := range lists {
		if m.err == nil && (len(list) != n || slices.ContainsFunc(list, math.IsNaN)) {
			m.err = errors.New("a programme for HiGHS holds a NaN or a list of the wrong length")
		}
	}
	return m.err == nil && n > 0
}

// SetOption sets one of HiGHS's real-valued options.
func (m *Model) SetOption(name string, value float64) {
	if m.err == nil {
		m.check("setting "+name, m.c.setDouble(m.handle, name, value))
	}
}

// SkipFeasibilityJump turns off a heuristic that costs about 10 ms a solve, however small
// the programme. A HiGHS that is too old to have it refuses the option, which does no harm.
func (m *Model) SkipFeasibilityJump() {
	m.c.setBool(m.handle, "mip_heuristic_run_feasibility_jump", 0)
}

// Reset removes every column and row, and any remembered failure.
func (m *Model) Reset() {
	abandoned := m.abandoned
	*m = Model{lib: m.lib, c: m.c, handle: m.handle}
	if abandoned {
		m.takeHandle()
	}
	m.check("clearing the model", m.c.clearModel(m.handle))
}

// AddColumns appends variables and returns the index of the first.
func (m *Model) AddColumns(cost, lower, upper []float64) int {
	first := m.columns
	if m.usable(len(cost), cost, lower, upper) {
		m.check("adding columns", m.c.addCols(m.handle, int32(len(cost)), cost, lower, upper, 0, nil, nil, nil))
	}
	m.columns += len(cost)
	return first
}

// AddColumn appends one variable and returns its index.
func (m *Model) AddColumn(cost, lower, upper float64) int {
	return m.AddColumns([]float64{cost}, []float64{lower}, []float64{upper})
}

// SetInteger restricts a variable to whole numbers.
func (m *Model) SetInteger(column int) {
	m.integer = true
	if m.err == nil {
		m.check("marking an integer", m.c.setInteger(m.handle, int32(column), 1))
	}
}

// Rows collects constraints lower <= sum of value*x[column] <= upper.
type Rows struct {
	lower, upper, value []float64
	start, column       []int32
}

// Begin starts a constraint.
func (r *Rows) Begin(lower, upper float64) {
	r.lower = append(r.lower, lower)
	r.upper = append(r.upper, upper)
	r.start = append(r.start, int32(len(r.value)))
}

// Term adds a column, at most once, to the constraint last begun.
func (r *Rows) Term(column int, value float64) {
	if value != 0 {
		r.column = append(r.column, int32(column))
		r.value = append(r.value, value)
	}
}

// Len returns the number of constraints.
func (r *Rows) Len() int { return len(r.lower) }

// AddRows appends constraints and returns the index of the first.
func (m *Model) AddRows(r *Rows) int {
	first := m.rows
	m.usable(len(r.value), r.value)
	if m.usable(r.Len(), r.lower, r.upper) {
		rows, nonzeros := int32(r.Len()), int32(len(r.value))
		m.check("adding rows", m.c.addRows(m.handle, rows, r.lower, r.upper, nonzeros, r.start, r.column, r.value))
	}
	m.rows += r.Len()
	m.nonzeros += len(r.value)
	return first
}

// SetCosts replaces the costs of the columns from first on.
func (m *Model) SetCosts(first int, cost []float64) {
	if m.usable(len(cost), cost) {
		m.check("changing costs", m.c.setCosts(m.handle, int32(first), int32(first+len(cost)-1), cost))
	}
}

// SetColumnBounds replaces the bounds of the columns from first on.
func (m *Model) SetColumnBounds(first int, lower, upper []float64) {
	if m.usable(len(lower), lower, upper) {
		last := int32(first + len(lower) - 1)
		m.check("changing column bounds", m.c.setColBounds(m.handle, int32(first), last, lower, upper))
	}
}

// SetRowBounds replaces the bounds of the rows from first on.
func (m *Model) SetRowBounds(first int, lower, upper []float64) {
	if m.usable(len(lower), lower, upper) {
		last := int32(first + len(lower) - 1)
		m.check("changing row bounds", m.c.setRowBounds(m.handle, int32(first), last, lower, upper))
	}
}
