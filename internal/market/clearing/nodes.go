package clearing

import (
	"fmt"
	"slices"

	"github.com/bidsim/bidsim/internal/base/numeric"
)

// A layout gathers a market's columns into nodes. A column is a range of MW at one price,
// and a node is some columns at one bus, which the network cannot tell apart.
//
// Columns are numbered in the order that ties follow: the tie, rivals' blocks, the
// company's, and the reliefs. The tie is node 0, each bus with a unit is a node after that,
// and each relief is a node at the end.
type layout struct {
	// buses is by node, and those before suppliers are not reliefs.
	buses     []int
	suppliers int
	// nodeOf and unitOf are by column; unitOf is -1 for the tie and the reliefs.
	nodeOf, unitOf []int32
	firstRelief    int
	// unitsAt lists each supplier's units, and watchedAt their places in the Watch.
	unitsAt, watchedAt [][]int
	// key is the same for markets whose nodes are.
	key string
}

const tieColumn, tieNode = 0, 0

func (m *Market) layOut() {
	var buses []int
	for _, u := range m.units {
		buses = append(buses, slices.Repeat([]int{u.bus}, min(len(u.blocks), 1))...)
	}
	slices.Sort(buses)
	buses = slices.Compact(buses)
	m.buses = append([]int{m.hub}, buses...)
	m.suppliers, m.key = len(m.buses), fmt.Sprint(m.buses)
	m.nodeOf, m.unitOf = []int32{tieNode}, []int32{-1}
	for _, u := range m.ranked {
		placed := &m.units[u]
		placed.node, placed.firstColumn = tieNode, len(m.nodeOf)
		for range placed.blocks {
			place, _ := slices.BinarySearch(buses, placed.bus)
			placed.node = 1 + place
			m.nodeOf, m.unitOf = append(m.nodeOf, int32(placed.node)), append(m.unitOf, int32(u))
		}
	}
	m.firstRelief = len(m.nodeOf)
	for _, r := range m.reliefs {
		m.nodeOf, m.unitOf = append(m.nodeOf, int32(len(m.buses))), append(m.unitOf, -1)
		m.buses = append(m.buses, r.bus)
	}
	m.unitsAt, m.watchedAt = make([][]int, m.suppliers), make([][]int, m.suppliers)
	for _, u := range m.ranked {
		node := m.units[u].node
		m.unitsAt[node] = append(m.unitsAt[node], u)
	}
	for watched, u := range m.Watch.Units {
		node := m.units[u].node
		m.units[u].watched = watched
		m.watchedAt[node] = append(m.watchedAt[node], watched)
	}
	for _, u := range m.Watch.Spilling {
		m.units[u].spills = true
	}
}

// Even steps of rank can cancel around a loop of like lines, and leave two optimal bases. This
// share of a step, at random, tells those apart.
const unevenness = 0.002

// nudged returns the price at which a column competes, which its rank raises by a hair.
func (m *Market) nudged(column int, price float64) float64 {
	return price + m.rankCost*(float64(column+1)+unevenness*float64(numeric.Mix(uint64(column))>>54)/1024)
}

func (m *Market) reliefAt(node int32) *relief { return &m.reliefs[int(node)-m.suppliers] }
