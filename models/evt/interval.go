package evt

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	z95 = 1.959963984540054
	// The normal limit needs this many values in all, and beyond the level.
	minAsymptoticSample = 20000
	minAsymptoticBeyond = 10
	replicates          = 399
)

// An Interval is a 95% confidence interval. It covers sampling error only.
type Interval struct{ Low, High float64 }

func (i Interval) including(x float64) Interval { return Interval{min(i.Low, x), max(i.High, x)} }

func asymptotic(n int, level float64) bool {
	return n >= minAsymptoticSample && float64(n)*(1-level) >= minAsymptoticBeyond
}

// orderInterval brackets a quantile between order statistics, whatever the law.
func orderInterval(sorted []float64, level float64) Interval {
	n := len(sorted)
	reach := z95*math.Sqrt(level*(1-level)/float64(n)) + 0.5/float64(n)
	return Interval{sorted[rank(level-reach, n)-1], sorted[rank(level+reach, n)-1]}
}

// hallInterval is the normal interval for empirical CVaR, with the correction
// for skew of Hall (1992).
func hallInterval(sorted []float64, level float64) Interval {
	valueAtRisk, cvar := Empirical(sorted, level)
	beyond := above(sorted, valueAtRisk)
	if len(beyond) == 0 {
		return Interval{cvar, cvar}
	}
	n, mean := float64(len(sorted)), cvar-valueAtRisk
	// Moments of max(x-VaR, 0)/(1-level), in units of its mean.
	m2 := n - float64(len(beyond))
	m3 := -m2
	for _, x := range beyond {
		d := (x-valueAtRisk)/(1-level)/mean - 1
		m2 += d * d
		m3 += d * d * d
	}
	se := mean * math.Sqrt(m2) / n
	g := m3 / math.Pow(m2, 1.5)
	h := func(z float64) float64 {
		if math.Abs(g) < 1e-9 {
			return z
		}
		return 3 * (math.Cbrt(1+g*(z-g/6)) - 1) / g
	}
	return Interval{cvar - se*h(z95), cvar - se*h(-z95)}
}

// bootstrap redraws the sample from its own values below the threshold and from
// the fitted tail above it, refits, and returns percentile intervals. Its seed is
// fixed, so one sample always gets the same intervals.
func bootstrap(ctx context.Context, sorted []float64, tail *Tail, e Estimator, levels []float64) (valueAtRisk, cvar []Interval, err error) {
	n := len(sorted)
	needed := n - rank(slices.Min(levels), n) + 1
	if tail != nil {
		needed = min(max(needed, tail.Exceedances+1), n)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	redrawn := sample{make([]float64, needed), n}
	vars, cvars := make([][]float64, len(levels)), make([][]float64, len(levels))
	for range replicates {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		redrawTop(rng, sorted, tail, redrawn.top)
		refitted := refit(redrawn, tail, e)
		for i, level := range levels {
			v, c := redrawn.measure(refitted, level)
			vars[i], cvars[i] = append(vars[i], v), append(cvars[i], c)
		}
	}
	for i := range levels {
		valueAtRisk, cvar = append(valueAtRisk, percentiles(vars[i])), append(cvar, percentiles(cvars[i]))
	}
	return valueAtRisk, cvar, nil
}

// redrawTop fills top with the largest values of a redrawn sample. Uniform order
// statistics can be drawn from the top down, so the rest is never made.
func redrawTop(rng *rand.Rand, sorted []float64, tail *Tail, top []float64) {
	n, logU := len(sorted), 0.0
	for i := range top {
		logU -= rng.ExpFloat64() / float64(n-i)
		u := math.Exp(logU)
		x := sorted[min(int(u*float64(n)), n-1)]
		if tail != nil && x > tail.Threshold {
			x = tail.VaR(u)
		}
		top[len(top)-1-i] = x
	}
}

// refit fits as many exceedances as the original tail has. Where that fails it
// returns nil, for empirical figures, as Analyze does.
func refit(s sample, original *Tail, e Estimator) *Tail {
	if original == nil {
		return nil
	}
	threshold := original.Threshold
	if original.Exceedances < s.n {
		threshold = s.order(s.n - original.Exceedances)
	}
	tail, err := FitTail(s.top, threshold, e)
	if err != nil {
		return nil
	}
	tail.N = s.n
	return &tail
}

func percentiles(values []float64) Interval {
	slices.Sort(values)
	outside := (len(values) + 1) / 40
	return Interval{values[outside-1], values[len(values)-outside]}
}
