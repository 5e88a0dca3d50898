package clearing

import "slices"

// conditions are the outages, winds and fuels that a meritOrder stands at.
type conditions struct {
	units []unitState
	// varying lists the units that vary in this run of hours, and the other two their series.
	varying                    []int
	availabilities, extraCosts []unitSeries
	// stale lists the nodes whose sums are out of date, and isStale marks them.
	stale   []int
	isStale []bool
	// unsorted says that their order may be too.
	unsorted bool
	// hours counts those started, and changedAt is the last in which some unit's condition changed.
	hours, changedAt int
}

type unitState struct {
	*placedUnit
	*Unit
	out                     bool
	availability, extraCost float64
	least                   leastSale
}

// A leastSale is what a unit does when none of its blocks is taken.
type leastSale struct {
	sale
	spilled float64
}

type unitSeries struct {
	*unitState
	values []float64
}

func (o *meritOrder) addUnits() {
	m := o.market
	o.units, o.isStale = make([]unitState, len(m.Units)), make([]bool, m.suppliers)
	for i := range o.units {
		o.units[i] = unitState{placedUnit: &m.units[i], Unit: &m.Units[i]}
		o.steady(&o.units[i])
	}
}

// steady gives a unit its usual availability and fuel price.
func (o *meritOrder) steady(u *unitState) {
	u.availability, u.extraCost = 1, 0
	o.reprice(u)
	o.resize(u)
}

// startRun sets what holds throughout some hours.
func (o *meritOrder) startRun(h *Hours) {
	if !slices.EqualFunc(o.varying, h.Varying, func(u int, v Varying) bool { return u == v.Unit }) {
		for _, u := range o.varying {
			o.steady(&o.units[u])
		}
	}
	o.varying, o.availabilities, o.extraCosts = o.varying[:0], o.availabilities[:0], o.extraCosts[:0]
	for i := range h.Varying {
		v := &h.Varying[i]
		u := &o.units[v.Unit]
		if o.varying = append(o.varying, v.Unit); v.Availability == nil && u.availability != 1 || v.ExtraCost == nil && u.extraCost != 0 {
			o.steady(u)
		}
		if v.Availability != nil {
			o.availabilities = append(o.availabilities, unitSeries{u, v.Availability})
		}
		if v.ExtraCost != nil {
			o.extraCosts = append(o.extraCosts, unitSeries{u, v.ExtraCost})
		}
	}
	for i, out := range h.Out {
		if u := &o.units[i]; u.out != out {
			u.out = out
			o.setLeast(u)
			o.resize(u)
		}
	}
}

func (o *meritOrder) startHour(hubPrice float64, hour int) {
	for i := range o.availabilities {
		if s := &o.availabilities[i]; s.availability != s.values[hour] {
			s.availability = s.values[hour]
			o.resize(s.unitState)
		}
	}
	for i := range o.extraCosts {
		if s := &o.extraCosts[i]; s.extraCost != s.values[hour] {
			s.extraCost = s.values[hour]
			o.reprice(s.unitState)
		}
	}
	o.hours++
	for _, node := range o.stale {
		o.changedAt = o.hours
		if o.isStale[node] = false; o.unsorted {
			o.sort(node)
		}
		o.addUp(node)
	}
	o.stale, o.unsorted = o.stale[:0], false
	tie := o.market.nudged(tieColumn, hubPrice)
	o.slots[tieSlot].price, o.slots[tieSlot+1].previous = tie, tie
}

// setLeast follows a change in a unit's outage or fuel.
func (o *meritOrder) setLeast(u *unitState) {
	if u.least.sale = (sale{min(u.minMW(), 0), u.Cost[0].Cost + u.extraCost*u.minMW()}); u.out {
		u.least.sale = sale{}
	}
	if len(u.blocks) > 0 {
		o.slots[o.slotOf[u.firstColumn]].lower = u.least.mw
	}
}

// resize follows a change in a unit's outage or availability.
func (o *meritOrder) resize(u *unitState) {
	ceiling := u.ceiling(u.availability)
	if u.least.spilled = 0; u.spills && !u.out {
		u.least.spilled = ceiling - u.least.mw
	}
	for i, at := range o.slotOf[u.firstColumn:][:len(u.blocks)] {
		width := u.blocks[i].width(ceiling)
		if u.out {
			width = 0
		}
		o.slots[at].width = width
	}
	o.touch(u.node)
}

// reprice follows a change in a unit's fuel.
func (o *meritOrder) reprice(u *unitState) {
	m := o.market
	for i := range u.blocks {
		b, column := &u.blocks[i], u.firstColumn+i
		s := &o.slots[o.slotOf[column]]
		s.offer = u.offer(b, u.extraCost, m.Rules)
		s.price, s.spills = m.nudged(column, s.offer), u.spills
		if b.kind != mustRun {
			s.running = b.slope + u.extraCost
		}
	}
	o.repriced, o.unsorted = true, true
	o.setLeast(u)
	o.touch(u.node)
}

func (o *meritOrder) touch(node int) {
	if !o.isStale[node] {
		o.stale, o.isStale[node] = append(o.stale, node), true
	}
}
