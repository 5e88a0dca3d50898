package optimize

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/bidsim/bidsim/internal/expect"
	"github.com/bidsim/bidsim/internal/highs"
	"github.com/bidsim/bidsim/models/evt"
)

// wholeProgramme is that of Rockafellar and Uryasev, with a row for each scenario.
// It reads the loss's coefficients from its values, and not from its gradient.
func wholeProgramme(t testing.TB, model *highs.Model, size int, loss affineLoss, n int, g Goal) float64 {
	base, columns := make([]float64, n), matrix(size, n)
	loss.losses(make([]float64, size), base)
	weight, costs := g.Weight(), make([]float64, size)
	for j := range columns {
		x := make([]float64, size)
		x[j] = 1
		loss.losses(x, columns[j])
		floats.Sub(columns[j], base)
		costs[j] = (1 - weight) * floats.Sum(columns[j]) / float64(n)
	}
	model.SetCosts(0, costs)
	perExcess, inf := 1/((1-g.Level)*float64(n)), math.Inf(1)
	valueAtRisk := model.AddColumn(weight, -inf, inf)
	excess := model.AddColumns(slices.Repeat([]float64{weight * perExcess}, n), make([]float64, n), slices.Repeat([]float64{inf}, n))
	var rows highs.Rows
	for s := range n {
		rows.Begin(base[s], inf)
		rows.Term(excess+s, 1)
		rows.Term(valueAtRisk, 1)
		for j := range columns {
			rows.Term(j, -columns[j][s])
		}
	}
	if g.CVaRLimit != nil {
		rows.Begin(-inf, *g.CVaRLimit)
		rows.Term(valueAtRisk, 1)
		for s := range n {
			rows.Term(excess+s, perExcess)
		}
	}
	model.AddRows(&rows)
	if err := model.Solve(context.Background()); err != nil {
		t.Fatal(err)
	}
	x, _, _ := model.Solution()
	return (1-weight)*floats.Sum(base)/float64(n) + floats.Dot(costs, x[:size]) + weight*(x[valueAtRisk]+perExcess*floats.Sum(x[excess:]))
}

func TestScoresMatchSorting(t *testing.T) {
	expect.Always(t, func(t *rapid.T) {
		losses := rapid.SliceOfN(rapid.SampledFrom([]float64{-9, -1, 0, 0.5, 2, 7, 100}), 1, 80).Draw(t, "losses")
		g := Goal{RiskWeight: 0.3, Level: float64(rapid.IntRange(1, 99).Draw(t, "percent")) / 100}
		var tail tailFinder
		got, weighted := tail.score(g, losses), 0.0
		for i, scenario := range tail.scenarios {
			weighted += tail.weights[i] * losses[scenario]
		}
		_, want := evt.Empirical(slices.Sorted(slices.Values(losses)), g.Level)
		if math.Abs(got.CVaR-want) > 1e-9 || math.Abs(weighted-want) > 1e-9 || math.Abs(got.Objective-0.7*got.MeanLoss-0.3*want) > 1e-9 {
			t.Fatalf("%+v and a weighted tail of %v, want CVaR %v", got, weighted, want)
		}
	})
}
