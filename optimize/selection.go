package optimize

import (
	"math"
	"slices"

	"github.com/bidsim/bidsim/internal/highs"
	"github.com/bidsim/bidsim/internal/numeric"
)

// newSelection builds the mixed-integer programme that picks one candidate for
// each block. Its columns are the hedges' MW, then a binary for each candidate,
// then, where a hedge settles at a bus, its MW under each candidate: zero unless
// that one is picked, which keeps the product of the two linear.
func (s *offerSearch) newSelection() *linearSearch {
	model := s.lib.NewModel()
	s.addHedges(model)
	loss := &columnLoss{base: make([]float64, s.base.Scenarios), columns: slices.Clone(s.hub)}
	incumbent := slices.Clone(s.hedges)
	addColumn := func(losses []float64, lower, upper, current float64) int {
		loss.columns, incumbent = append(loss.columns, losses), append(incumbent, current)
		return model.AddColumn(0, lower, upper)
	}
	var rows highs.Rows
	picks := map[*candidate]int{}
	for block, pool := range s.pool {
		rows.Begin(1, 1)
		for _, c := range pool {
			picks[c] = addColumn(c.loss, 0, 1, float64(numeric.Indicator(c == s.chosen[block])))
			model.SetInteger(picks[c])
			rows.Term(picks[c], 1)
		}
	}
	for f, i := range s.free {
		contract := &s.study.Contracts[i]
		for block := range s.part[f] {
			var shares []int
			for _, c := range s.pool[block] {
				share := addColumn(c.nodal[f], min(contract.MinMW, 0), max(contract.MaxMW, 0), s.hedges[f]*float64(numeric.Indicator(c == s.chosen[block])))
				shares = append(shares, share)
				rows.Begin(0, math.Inf(1))
				rows.Term(share, 1)
				rows.Term(picks[c], -contract.MinMW)
				rows.Begin(math.Inf(-1), 0)
				rows.Term(share, 1)
				rows.Term(picks[c], -contract.MaxMW)
			}
			rows.Begin(0, 0)
			rows.Term(f, -1)
			for _, share := range shares {
				rows.Term(share, 1)
			}
		}
	}
	model.AddRows(&rows)
	p := newProgramme(model, len(incumbent), loss, s.base.Scenarios, s.Goal.Level)
	p.integer = true
	p.visit(incumbent)
	return &linearSearch{p, func(x []float64) *Decision {
		hedges, chosen := s.choices(x)
		return &Decision{Study: s.withHedges(s.withOffers(s.study, chosen), hedges), Blocks: s.Blocks}
	}}
}

// choices reads a point of the selection programme.
func (s *offerSearch) choices(x []float64) (hedges []float64, chosen []*candidate) {
	hedges, picks := x[:len(s.free)], x[len(s.free):]
	for _, pool := range s.pool {
		chosen = append(chosen, pool[slices.Index(picks, slices.Max(picks[:len(pool)]))])
		picks = picks[len(pool):]
	}
	return hedges, chosen
}
