package clearing

import (
	"github.com/bidsim/bidsim/internal/solver/formulation"
	"github.com/bidsim/bidsim/internal/solver/programme"
	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// An hourly is one hour's programme on one grid, as a general solver takes it. The markets
// on that grid take turns in it. Its variables are a market's columns, nudged.
type hourly struct {
	programme.Programme
	network         *formulation.Hour
	market          *Market
	marginal, tight []int32
}

func newHourly(g *Grid) *hourly {
	p := &hourly{}
	p.network = g.AddHour(&p.Programme)
	return p
}

// pose makes the programme that of a walker's hour, with the limits that it has met.
func (p *hourly) pose(w *walker, load float64) {
	if m := w.market; p.market != m {
		p.market = m
		p.ClearVariables()
		for _, node := range m.nodeOf {
			p.AddPart("supply", p.network.Injection.At(m.buses[node]), 0, 0)
		}
	}
	w.setReliefs(w.load)
	for column, at := range w.slotOf {
		s := &w.slots[at]
		p.SetCost(programme.Variable(column), s.price)
		p.SetBounds(programme.Variable(column), s.lower, s.lower+s.width)
	}
	for _, r := range w.rows[w.balances:] {
		p.network.Enforce(r.limit)
	}
	p.network.SetNudgedLoad(load)
}

func (p *hourly) marginalColumns(basis simplex.Basis) []int32 {
	p.marginal = p.marginal[:0]
	for _, column := range basis.Columns {
		p.marginal = append(p.marginal, int32(column))
	}
	return p.marginal
}

// tightRows returns the places in a rowSet of a basis's constraints.
func (p *hourly) tightRows(basis simplex.Basis, rows *rowSet) []int32 {
	p.tight = p.tight[:0]
	for _, constraint := range basis.Rows {
		if limit, isLimit := p.network.LimitOf(programme.Constraint(constraint)); isLimit {
			p.tight = append(p.tight, rows.enforce(limit))
		} else {
			island, _ := p.network.Balance.Index(programme.Constraint(constraint))
			p.tight = append(p.tight, int32(island))
		}
	}
	return p.tight
}
