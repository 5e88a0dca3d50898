package clearing

import (
	"github.com/bidsim/bidsim/internal/gridlp"
	"github.com/bidsim/bidsim/internal/lp"
)

// A programme is one hour's linear programme, and the scratch to evaluate it.
type programme struct {
	market *Market
	// nudged picks the basis.
	nudged lp.Problem
	// The true costs are offers + hub price * tieOnly, and the true bounds are
	// fixed + load factor * perLoad.
	offers, tieOnly []float64
	fixed, perLoad  lp.Bounds
	// conditions is by unit, as last posed.
	conditions []condition

	xBase, xSlope                 []float64 // by column
	injectionBase, injectionSlope []float64 // by bus
	priceBase, priceSlope         []float64 // by bus
	angles                        []float64 // by bus
	activity, activitySlope       []float64 // by branch
	dualBase, dualSlope           []float64 // by tight row
}

type condition struct {
	out                     bool
	availability, extraCost float64
}

func resizeAll(n int, lists ...*[]float64) {
	for _, list := range lists {
		*list = lp.Resize(*list, n)
	}
}

// switchTo sets up all that no hour changes.
func (p *programme) switchTo(m *Market) {
	p.market = m
	g, n := m.Grid, &p.nudged
	n.Group, n.Groups = m.group, len(g.Load)
	resizeAll(len(m.group), &n.Cost, &n.Lower, &n.Upper, &p.offers, &p.tieOnly, &p.xBase, &p.xSlope,
		&p.fixed.Lower, &p.fixed.Upper, &p.perLoad.Lower, &p.perLoad.Upper)
	resizeAll(len(g.Demand), &n.RowLower, &n.RowUpper, &p.fixed.RowLower, &p.fixed.RowUpper, &p.perLoad.RowLower)
	resizeAll(len(g.Load), &p.injectionBase, &p.injectionSlope, &p.priceBase, &p.priceSlope, &p.angles)
	resizeAll(len(g.Demand)-g.Islands, &p.activity, &p.activitySlope)
	p.perLoad.RowUpper = p.perLoad.RowLower
	for row, demand := range g.Demand {
		p.fixed.RowLower[row], p.fixed.RowUpper[row] = demand.Base+g.Low[row], demand.Base+g.High[row]
		p.perLoad.RowLower[row] = demand.Slope
	}
	p.tieOnly[0] = 1
	p.setColumn(0, 0, -m.TieMW, m.TieMW)
	for i, r := range m.reliefs {
		if j := m.firstShed + i; r.spills {
			p.setColumn(j, -m.Rules.ValueOfLostLoad, r.mw.Base, 0)
			p.perLoad.Lower[j] = r.mw.Slope
		} else {
			p.setColumn(j, m.Rules.ValueOfLostLoad, 0, r.mw.Base)
			p.perLoad.Upper[j] = r.mw.Slope
		}
	}
	p.conditions = lp.Resize(p.conditions, len(m.Units))
	for u := range m.Units {
		p.setUnit(u, condition{availability: 1})
	}
}

func (p *programme) setColumn(j int, offer, lower, upper float64) {
	p.offers[j], p.fixed.Lower[j], p.fixed.Upper[j] = offer, lower, upper
	p.nudged.Cost[j], p.nudged.Lower[j], p.nudged.Upper[j] = offer+p.market.rankCost*float64(j+1), lower, upper
}

func (p *programme) setUnit(u int, c condition) {
	p.conditions[u] = c
	unit, columns := &p.market.Units[u], p.market.units[u]
	lower, ceiling := min(unit.minMW(), 0), unit.ceiling(c.availability)
	for i := range columns.blocks {
		b := &columns.blocks[i]
		upper := lower + b.width(ceiling)
		if c.out {
			lower, upper = 0, 0
		}
		p.setColumn(columns.first+i, unit.offer(b, c.extraCost, p.market.Rules), lower, upper)
		lower = 0
	}
}

// pose sets the columns for one hour.
func (p *programme) pose(m *Market, h *Hours, hour int) {
	if p.market != m {
		p.switchTo(m)
	}
	for u := range m.Units {
		if c := (condition{out: h.Out[u], availability: 1}); c != p.conditions[u] {
			p.setUnit(u, c)
		}
	}
	for _, v := range h.Varying {
		availability, extraCost := v.At(hour)
		p.setUnit(v.Unit, condition{h.Out[v.Unit], availability, extraCost})
	}
	p.nudged.Cost[0] = h.Price[hour] + m.rankCost
	for i, r := range m.reliefs {
		if mw := r.mw.At(h.Load[hour] + gridlp.LoadNudge); r.spills {
			p.nudged.Lower[m.firstShed+i] = mw
		} else {
			p.nudged.Upper[m.firstShed+i] = mw + 2*gridlp.IslandNudge
		}
	}
}

func (p *programme) poseRows(g *Grid, set *gridlp.Subset, load float64) {
	p.nudged.Rows, p.nudged.Active = set.Rows, set.Active
	for _, row := range set.Active {
		p.nudged.RowLower[row], p.nudged.RowUpper[row] = g.NudgedLimits(row, load)
	}
}

// transfer fills and returns the branches' activities for the given injections.
func (p *programme) transfer(m *Market, injection, activity []float64) []float64 {
	copy(p.angles, injection)
	m.Grid.Flow.Transfer(p.angles, activity)
	return activity
}
