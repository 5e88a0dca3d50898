package clearing

import (
	"math"

	"github.com/bidsim/bidsim/internal/solver/formulation"
)

// A meritOrder keeps each node's columns sorted by price, in a run of slots. What a node
// supplies is then one number, its cursor: the slots before that are taken in full. So
// following a price costs a step or two a node, however many units there are.
type meritOrder struct {
	market *Market
	// slots has a bound of -Inf before each node's run, and one of +Inf after it.
	slots []slot
	// first, end and cursor are by node, and slotOf is by column.
	first, end, cursor, slotOf []int32
	conditions
	watched []watchedUnit
	// repriced says that an offer has changed.
	repriced bool
}

// tieSlot follows the first bound.
const tieSlot = 1

type slot struct {
	// price is nudged, and offer is not. previous is the price of the slot before.
	price, previous, offer float64
	// below is what the node supplies with the cursor here, and this column at its lower.
	below, lower, width float64
	// running is the true cost of each MW above lower.
	running float64
	// spent and spilled go with below: they are the cost of the node's units, and what they waste.
	spent, spilled float64
	column, unit   int32
	spills         bool
}

type watchedUnit struct {
	unit, node, first int32
	// sales gives its output and cost, by the cursor's place in its node's run, which starts at first.
	sales []sale
}

type sale struct{ mw, cost float64 }

func newMeritOrder(m *Market) meritOrder {
	nodes := len(m.buses)
	o := meritOrder{
		market: m, slots: make([]slot, len(m.nodeOf)+2*nodes), slotOf: make([]int32, len(m.nodeOf)),
		first: make([]int32, nodes), end: make([]int32, nodes), cursor: make([]int32, nodes),
		watched: make([]watchedUnit, len(m.Watch.Units)),
	}
	for _, node := range m.nodeOf {
		o.end[node]++
	}
	next := int32(1)
	for node, count := range o.end {
		o.first[node], o.cursor[node], o.end[node] = next, next, next
		o.slots[next-1].price, o.slots[next+count].price = math.Inf(-1), math.Inf(1)
		next += count + 2
	}
	for column, node := range m.nodeOf {
		o.slotOf[column] = o.end[node]
		o.slots[o.end[node]] = slot{column: int32(column), unit: m.unitOf[column]}
		o.end[node]++
	}
	for node, list := range m.watchedAt {
		for _, watched := range list {
			o.watched[watched] = watchedUnit{int32(m.Watch.Units[watched]), int32(node), o.first[node], make([]sale, o.end[node]-o.first[node]+1)}
		}
	}
	o.setAlone(tieNode, -m.TieMW, m.TieMW)
	o.link(tieNode)
	for i, r := range m.reliefs {
		s := &o.slots[o.first[m.suppliers+i]]
		s.offer = r.price(m.Rules)
		s.price = m.nudged(m.firstRelief+i, s.offer)
		o.link(m.suppliers + i)
	}
	o.addUnits()
	return o
}

// setAlone bounds the only column of a node.
func (o *meritOrder) setAlone(node int, lower, upper float64) {
	s := o.slots[o.first[node]:][:2]
	s[0].below, s[0].lower, s[0].width = lower, lower, upper-lower
	s[1].below = upper
}

func (o *meritOrder) setReliefs(nudgedLoad float64) {
	for i, r := range o.market.reliefs {
		lower, upper := r.nudgedRange(nudgedLoad)
		o.setAlone(o.market.suppliers+i, lower, upper)
	}
}

// sort restores a node's order, which has seldom changed much.
func (o *meritOrder) sort(node int) {
	slots := o.slots
	for i := o.first[node]; i < o.end[node]; i++ {
		for j := i; slots[j].price <= slots[j-1].price && slots[j].precedes(&slots[j-1]); j-- {
			slots[j], slots[j-1] = slots[j-1], slots[j]
			o.slotOf[slots[j].column], o.slotOf[slots[j-1].column] = j, j-1
		}
	}
	o.link(node)
}

func (o *meritOrder) link(node int) {
	for i := o.first[node]; i <= o.end[node]; i++ {
		o.slots[i].previous = o.slots[i-1].price
	}
}

// moved returns the nearest place to a cursor with no price under low after it, and none over high before it.
func moved(slots []slot, at int32, low, high float64) int32 {
	for slots[at].price < low {
		at++
	}
	for slots[at].previous > high {
		at--
	}
	return at
}

// addUp sums a node's columns afresh.
func (o *meritOrder) addUp(node int) {
	run := o.slots[o.first[node] : o.end[node]+1]
	var below, spent, spilled float64
	if node == tieNode {
		below = run[0].lower
	}
	for _, u := range o.market.unitsAt[node] {
		least := &o.units[u].least
		below, spent, spilled = below+least.mw, spent+least.cost, spilled+least.spilled
	}
	for i := range run {
		s := &run[i]
		s.below, s.spent, s.spilled = below, spent, spilled
		below += s.width
		if spent += s.width * s.running; s.spills {
			spilled -= s.width
		}
	}
	for _, watched := range o.market.watchedAt[node] {
		u := o.watched[watched].unit
		sold, sales := o.units[u].least.sale, o.watched[watched].sales[:len(run)]
		for i := range run {
			sales[i] = sold
			if s := &run[i]; s.unit == u {
				sold.mw += s.width
				sold.cost += s.width * s.running
			}
		}
	}
}

// readSales gives each watched unit the output and the cost of what lies before its node's cursor.
func (o *meritOrder) readSales(cursors []int32, outcome *Outcome) {
	units := outcome.Units[:len(o.watched)]
	for i := range units {
		u := &o.watched[i]
		sold := &u.sales[cursors[u.node]-u.first]
		units[i].Output.Base, units[i].Cost.Base = sold.mw, sold.cost
	}
}

func (s *slot) precedes(other *slot) bool { return s.price < other.price || s.column < other.column }

// nudgedRange is what a relief can give at a nudged load factor.
func (r relief) nudgedRange(load float64) (lower, upper float64) {
	if r.spills {
		return r.mw.At(load), 0
	}
	return 0, r.mw.At(load) + 2*formulation.IslandNudge
}
