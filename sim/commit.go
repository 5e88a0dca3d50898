package sim

import "slices"

// A Commitment lets a unit choose its running hours. Each midnight it plans the
// day against that day's hub prices, which it knows, and no later ones. It does
// not foresee outages: a trip ends the plan, and a repair starts a new one.
type Commitment struct {
	StartCost                float64
	MinUpHours, MinDownHours int
	// InitiallyOn is the state before the first hour. The unit is free to change it.
	InitiallyOn bool
}

// A runState says whether a unit is on, and for how many hours it must stay so.
type runState struct {
	on     bool
	locked int
}

// next returns the state after an hour spent on or off.
func (c *Commitment) next(s runState, on bool) runState {
	switch {
	case on == s.on:
		return runState{on, max(s.locked-1, 0)}
	case on:
		return runState{on, max(c.MinUpHours-1, 0)}
	}
	return runState{on, max(c.MinDownHours-1, 0)}
}

// A planner holds the scratch for planning one day, however long a clock change makes it.
type planner struct {
	// earned[t] sums the margins before hour t. ifOn[t] and ifOff[t] are the best
	// profit from hour t on, for a unit that is then on or off and free to switch.
	earned, ifOn, ifOff [maxDayHours + 1]float64
	start, stop         [maxDayHours]bool
}

// A zone that moves across the date line repeats a whole day.
const maxDayHours = 48

// plan fills on with the most profitable running hours, by dynamic programming,
// given what each hour earns if the unit runs. A tie keeps the current state.
func (p *planner) plan(c *Commitment, s runState, margins []float64, on []bool) {
	n, up, down := len(margins), max(c.MinUpHours, 1), max(c.MinDownHours, 1)
	for t, margin := range margins {
		p.earned[t+1] = p.earned[t] + margin
	}
	p.ifOn[n], p.ifOff[n] = 0, 0
	for t := n - 1; t >= 0; t-- {
		free := min(t+up, n)
		starting, waiting := p.earned[free]-p.earned[t]-c.StartCost+p.ifOn[free], p.ifOff[t+1]
		stopping, running := p.ifOff[min(t+down, n)], margins[t]+p.ifOn[t+1]
		if p.start[t], p.ifOff[t] = starting > waiting, waiting; p.start[t] {
			p.ifOff[t] = starting
		}
		if p.stop[t], p.ifOn[t] = stopping > running, running; p.stop[t] {
			p.ifOn[t] = stopping
		}
	}
	for t := range on {
		switch {
		case s.locked > 0:
			on[t] = s.on
		case s.on:
			on[t] = !p.stop[t]
		default:
			on[t] = p.start[t]
		}
		s = c.next(s, on[t])
	}
}

// carryStates goes through consecutive scenarios in order, so that each can then
// start where the last one ended, on any worker.
func (p *plan) carryStates() error {
	s := p.study
	if s.Paths == nil || !s.Paths.Consecutive || !slices.ContainsFunc(s.Units, func(u Unit) bool { return u.Commitment != nil }) {
		return nil
	}
	unitsOnly := *p
	unitsOnly.clears = false
	w := newWorker(&unitsOnly, nil)
	for k := range s.Scenarios {
		if err := w.prepare(k); err != nil {
			return err
		}
		unitsOnly.carried = append(unitsOnly.carried[:k], slices.Clone(w.opening), slices.Clone(w.closing))
	}
	p.carried = unitsOnly.carried
	return nil
}

// commit decides a unit's running hours in scenario k.
func (w *worker) commit(unit, k int) {
	u, on, out := &w.study.Units[unit], w.running[unit], w.Out[unit]
	state := runState{on: u.Commitment.InitiallyOn}
	if k < len(w.carried) {
		state = w.carried[k][unit]
	}
	w.opening[unit] = state
	w.findMargins(unit)
	for _, day := range w.days {
		day = day.within(w.Span)
		for hour, planned := day.First, false; hour < day.End; hour++ {
			switch {
			case out[hour]:
				on[hour], planned = false, false
			case u.Schedule != nil:
				on[hour] = u.Schedule[hour] != 0
			case !planned:
				w.planner.plan(u.Commitment, state, w.margins[hour:day.End], on[hour:day.End])
				planned = true
			}
			w.changes[hour] = w.changes[hour] || on[hour] != state.on
			state = u.Commitment.next(state, on[hour])
		}
	}
	w.closing[unit] = state
}

func (w *worker) findMargins(unit int) {
	varying := w.varying(unit)
	for _, p := range w.periods {
		hours := p.within(w.Span)
		for hour := hours.First; hour < hours.End; hour++ {
			availability, extraCost := varying.At(hour)
			mw, cost := p.atCost[unit].Dispatch(w.Price[hour], availability, extraCost)
			w.margins[hour] = mw*w.Price[hour] - cost
		}
	}
}
