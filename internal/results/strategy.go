package results

import (
	"context"

	"github.com/bidsim/bidsim/internal/paired"
	"github.com/bidsim/bidsim/internal/report"
	"github.com/bidsim/bidsim/models/evt"
	"github.com/bidsim/bidsim/optimize"
	"github.com/bidsim/bidsim/sim"
)

// A Strategy is one way to bid and hedge, scored against a goal.
type Strategy struct {
	Name string `json:"name"`
	// Objective and CVaR are empirical, at the goal's level.
	Objective number `json:"objective"`
	CVaR      number `json:"cvar"`
	Risk
	System *System `json:"system"`

	result        *sim.Result
	consumerCosts []float64
}

// A Goal is what strategies are scored by.
type Goal struct {
	RiskWeight float64  `json:"risk_weight"`
	Level      float64  `json:"level"`
	CVaRLimit  *float64 `json:"cvar_limit"`
}

// A Change is a strategy's paired difference from another. Negative is better.
type Change struct {
	Objective Difference `json:"objective"`
	MeanLoss  Difference `json:"mean_loss"`
	CVaR      Difference `json:"cvar"`
}

// score runs a calibrated study, and adds the tail's warnings to the setting.
func (s *Setting) score(ctx context.Context, name string, run *sim.Study, o sim.Options, goal Goal, risk evt.Options) (*Strategy, error) {
	consumerCosts := make([]float64, run.Scenarios)
	result, err := sim.RunPart(ctx, run, o, sim.Part{End: run.Scenarios, Observe: func(k int, a *sim.Account) { consumerCosts[k] = a.System.ConsumerCost }})
	if err != nil {
		return nil, err
	}
	analysis, err := evt.Analyze(ctx, result.Losses, risk)
	if err != nil {
		return nil, err
	}
	s.warnAbout(name, analysis.Warnings...)
	score := optimize.Goal(goal).Score(result.Losses)
	strategy := &Strategy{Name: name, Objective: number(score.Objective), CVaR: number(score.CVaR), Risk: newRisk(analysis), result: result, consumerCosts: consumerCosts}
	if run.Clears() {
		strategy.System = newSystem(result.Mean())
	}
	return strategy, nil
}

func (s *Strategy) changeFrom(base *Strategy, goal Goal) *Change {
	compare := func(weight float64) Difference {
		return newDifference(paired.Objective(base.result.Losses, s.result.Losses, weight, goal.Level))
	}
	return &Change{compare(optimize.Goal(goal).Weight()), compare(0), compare(1)}
}

// headlines gives the figures that a goal weighs.
func (s *Strategy) headlines(detail string, goal Goal) []report.Headline {
	money := s.scale()
	return []report.Headline{money.headline("Mean", s.MeanLoss, detail), money.headline("CVaR "+report.Level(goal.Level), s.CVaR, detail),
		{Label: "Objective", Value: money.of(s.Objective), Detail: "lower is better"}}
}
