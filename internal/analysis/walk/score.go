package walk

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/models/evt"
	"github.com/bidsim/bidsim/sim"
)

// A Comparison sets a forecast beside what came.
type Comparison struct {
	Mean, Outcome float64
	// These are the forecast's 5%, 25%, 50%, 75% and 95% quantiles.
	P5, P25, Median, P75, P95 float64
	// Below and Tied are the shares of the forecast that are under the outcome, and equal to it.
	Below, Tied float64
}

// PIT returns the share of the forecast below the outcome, with ties counted half.
func (c Comparison) PIT() float64 { return c.Below + c.Tied/2 }

func compare(sorted []float64, outcome float64) Comparison {
	n := float64(len(sorted))
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, sorted, nil) }
	slack := tieSlack(sorted, outcome)
	below := sort.SearchFloat64s(sorted, outcome-slack)
	tied := sort.SearchFloat64s(sorted[below:], math.Nextafter(outcome+slack, math.Inf(1)))
	return Comparison{
		Mean: stat.Mean(sorted, nil), Outcome: outcome,
		P5: quantile(0.05), P25: quantile(0.25), Median: quantile(0.5), P75: quantile(0.75), P95: quantile(0.95),
		Below: float64(below) / n, Tied: float64(tied) / n,
	}
}

// tieSlack is how far rounding can part two sums that are the same, as a full hedge's are.
func tieSlack(sorted []float64, outcome float64) float64 {
	return 1e-9 * max(math.Abs(outcome), math.Abs(sorted[len(sorted)/2]), 1)
}

// crps returns the continuous ranked probability score of a sample's own law.
func crps(sorted []float64, outcome float64) float64 {
	n, sum := float64(len(sorted)), 0.0
	for i, x := range sorted {
		sum += (x - outcome) * (n*float64(numeric.Indicator(outcome < x)) - float64(i) - 0.5)
	}
	return 2 * sum / (n * n)
}

// A Score is one policy's forecast of its loss in one period, and the loss that came.
type Score struct {
	Policy Policy
	Comparison
	CRPS float64
	// Rank is the PIT with ties broken at random, so that a true forecast's is uniform.
	Rank   float64
	Limits []Limit
	Hedges []Hedge
}

// A Limit is the VaR at one level, as a run would have reported it.
type Limit struct {
	Level, VaR float64
	Breached   bool
}

// A Hedge is a contract as it was held.
type Hedge struct {
	Name      string
	MW, Price float64
}

func (t *trial) score(policy Policy, contracts []sim.Contract, losses []float64, outcome float64) error {
	risk, err := evt.Measure(losses, t.study.Risk)
	if err != nil {
		return err
	}
	sorted := slices.Sorted(slices.Values(losses))
	s := Score{Policy: policy, Comparison: compare(sorted, outcome), CRPS: crps(sorted, outcome)}
	chance := float64(numeric.Mix(uint64(t.entry.Period.First.Unix()))>>11) / (1 << 53)
	s.Rank = s.Below + chance*s.Tied
	for _, r := range risk {
		s.Limits = append(s.Limits, Limit{r.Level, r.VaR, outcome > r.VaR+tieSlack(sorted, outcome)})
	}
	for _, c := range contracts {
		s.Hedges = append(s.Hedges, Hedge{c.Name, c.MW, c.PriceAt(c.MW)})
	}
	t.entry.Scores = append(t.entry.Scores, s)
	return nil
}
