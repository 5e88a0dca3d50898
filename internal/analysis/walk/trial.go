package walk

import (
	"context"
	"fmt"
	"slices"

	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/files/studyfile"
	"github.com/bidsim/bidsim/optimize"
	"github.com/bidsim/bidsim/sim"
)

// A trial tests one model in one period.
type trial struct {
	book    Book
	choice  Choice
	options sim.Options

	entry *Entry
	study *studyfile.Study
	// happened is not read until every decision has been made.
	happened *sim.Paths
}

func (t *trial) run(ctx context.Context, p studyfile.Period, m Model) (*Entry, error) {
	t.entry = &Entry{Period: p, Model: m.Name}
	switch err := t.judge(ctx, m); {
	case isSetback(err):
		return &Entry{Period: p, Model: m.Name, Failure: err}, nil
	case err != nil:
		return nil, fmt.Errorf("the period from %s: %w", p, err)
	}
	return t.entry, nil
}

func (t *trial) judge(ctx context.Context, m Model) (err error) {
	if t.study, err = t.book.Forecast(ctx, t.entry.Period, m.Settings...); err != nil {
		return err
	}
	t.entry.Warnings = t.study.Warnings
	written, err := sim.Calibrate(ctx, t.study.Sim, t.options)
	if err != nil {
		return err
	}
	var candidates []candidate
	switch t.choice {
	case Hedges:
		candidates, err = t.chooseHedges(ctx, written)
	case Bids:
		candidates, err = t.chooseBids(ctx, written)
	}
	if err != nil {
		return err
	}
	if t.happened, err = t.book.Outcome(ctx, t.study); err != nil {
		return err
	}
	if err := t.judgeWritten(ctx, written); err != nil {
		return err
	}
	for _, c := range candidates {
		if err := t.judgePolicy(ctx, c.policy, c.study); err != nil {
			return err
		}
	}
	return nil
}

// A candidate is a policy, as it was decided for the period.
type candidate struct {
	policy Policy
	study  *sim.Study
}

func (t *trial) chooseHedges(ctx context.Context, written *sim.Study) ([]candidate, error) {
	if !slices.ContainsFunc(written.Contracts, func(c sim.Contract) bool { return c.MinMW < c.MaxMW }) {
		return []candidate{{Optimized, written}}, nil // as on a weekend, with only the peak to hedge
	}
	decision, err := optimize.Solve(ctx, written, optimize.Problem{Goal: t.study.Optimize.Goal, Hedges: true}, t.options)
	if err != nil {
		return nil, err
	}
	return []candidate{{Optimized, decision.Study}}, ctx.Err()
}

// outcome returns the study on what happened. Its outages are one draw, which differs from
// period to period and is none of the forecast's.
func (t *trial) outcome(s *sim.Study) *sim.Study {
	s = s.On(t.happened)
	s.Seed = numeric.Mix(numeric.Mix(s.Seed) + uint64(numeric.DayNumber(t.entry.Period.First)))
	return s
}

// A reading is what a run gave, by scenario.
type reading struct {
	losses, unhedged []float64
	// factors is by gauge.
	factors [][]float64
}

func (t *trial) read(ctx context.Context, s *sim.Study, gauges []gauge) (*reading, error) {
	r := &reading{unhedged: make([]float64, s.Scenarios)}
	for range gauges {
		r.factors = append(r.factors, make([]float64, s.Scenarios))
	}
	result, err := sim.RunPart(ctx, s, t.options, sim.Part{End: s.Scenarios, Observe: func(k int, a *sim.Account) {
		// A contract changes no unit's output, so one run serves with and without them.
		for _, unit := range a.Units {
			r.unhedged[k] += unit.Loss()
		}
		for i, g := range gauges {
			r.factors[i][k] = g.read(a)
		}
	}})
	if err != nil {
		return nil, err
	}
	if r.losses = result.Losses; len(s.Contracts) == 0 {
		r.unhedged = r.losses
	}
	return r, nil
}

func (t *trial) readBoth(ctx context.Context, s *sim.Study, gauges []gauge) (forecast, outcome *reading, err error) {
	if forecast, err = t.read(ctx, s, gauges); err == nil {
		outcome, err = t.read(ctx, t.outcome(s), gauges)
	}
	return forecast, outcome, err
}

func (t *trial) judgeWritten(ctx context.Context, s *sim.Study) error {
	gauges := gaugesOf(s)
	forecast, outcome, err := t.readBoth(ctx, s, gauges)
	if err != nil {
		return err
	}
	for i, g := range gauges {
		if f, measured := g.compare(forecast.factors[i], outcome.factors[i][0]); measured {
			t.entry.Factors = append(t.entry.Factors, f)
		}
	}
	if err := t.score(AsWritten, s.Contracts, forecast.losses, outcome.losses[0]); err != nil {
		return err
	}
	return t.score(Unhedged, nil, forecast.unhedged, outcome.unhedged[0])
}

func (t *trial) judgePolicy(ctx context.Context, policy Policy, s *sim.Study) error {
	forecast, outcome, err := t.readBoth(ctx, s, nil)
	if err != nil {
		return err
	}
	return t.score(policy, s.Contracts, forecast.losses, outcome.losses[0])
}
