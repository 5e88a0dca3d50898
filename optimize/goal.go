package optimize

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/numeric"
)

// A Goal is to minimise (1 - RiskWeight) * mean loss + RiskWeight * CVaR at Level.
// With a CVaRLimit, it is to minimise mean loss while CVaR stays within that.
type Goal struct {
	RiskWeight, Level float64
	CVaRLimit         *float64
}

// A Score is how a set of losses meets a Goal. Its CVaR is empirical.
type Score struct{ Objective, MeanLoss, CVaR float64 }

func (g Goal) validate() error {
	switch {
	case !(g.RiskWeight >= 0 && g.RiskWeight <= 1):
		return invalid.Settingf("{RiskWeight|risk_weight} is %v: give a number from 0 (mean loss only) to 1 (CVaR only)", g.RiskWeight)
	case !(g.Level > 0 && g.Level < 1):
		return invalid.Settingf("{Level|level} is %v: give a number between 0 and 1, such as 0.95", g.Level)
	case g.CVaRLimit != nil && !(math.Abs(*g.CVaRLimit) < 1e18):
		return invalid.Settingf("{CVaRLimit|cvar_limit} is %v: give a finite number", *g.CVaRLimit)
	}
	return nil
}

// Weight returns CVaR's weight in the objective, which is 0 under a limit.
func (g Goal) Weight() float64 {
	if g.CVaRLimit != nil {
		return 0
	}
	return g.RiskWeight
}

// Score measures a non-empty set of losses.
func (g Goal) Score(losses []float64) Score { return new(tailFinder).score(g, losses) }

func (g Goal) rescore(s Score) Score {
	s.Objective = (1-g.Weight())*s.MeanLoss + g.Weight()*s.CVaR
	return s
}

// merit orders scores for a search: a breach of the limit outweighs any likely
// gain in the mean.
func (g Goal) merit(s Score) float64 {
	const breachWeight = 100
	if g.CVaRLimit == nil {
		return s.Objective
	}
	return s.Objective + breachWeight*max(s.CVaR-*g.CVaRLimit, 0)
}

// A tailFinder picks out the worst scenarios, and keeps its scratch.
type tailFinder struct {
	scratch []float64
	// The weighted sum of the losses of these scenarios is their CVaR.
	scenarios []int
	weights   []float64
}

func (t *tailFinder) score(g Goal, losses []float64) Score {
	size := (1 - g.Level) * float64(len(losses))
	count := max(int(math.Ceil(size-1e-9)), 1)
	t.scratch = append(t.scratch[:0], losses...)
	edge := numeric.NthSmallest(t.scratch, len(losses)-count)
	t.scenarios, t.weights = t.scenarios[:0], t.weights[:0]
	cvar, onEdge := edge, 0
	for scenario, loss := range losses {
		if loss > edge {
			t.scenarios, t.weights = append(t.scenarios, scenario), append(t.weights, 1/size)
			cvar += (loss - edge) / size
		} else if loss == edge {
			onEdge++
		}
	}
	share := (1 - float64(len(t.scenarios))/size) / float64(onEdge)
	for scenario, loss := range losses {
		if loss == edge {
			t.scenarios, t.weights = append(t.scenarios, scenario), append(t.weights, share)
		}
	}
	return g.rescore(Score{MeanLoss: floats.Sum(losses) / float64(len(losses)), CVaR: cvar})
}
