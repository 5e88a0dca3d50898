package evt

import "math"

// A sample is the ascending top of n values: all of them, or as many as the
// levels asked of it need.
type sample struct {
	top []float64
	n   int
}

// rank is the order statistic, from 1, that is the empirical quantile at level.
func rank(level float64, n int) int {
	return min(max(int(math.Ceil(level*float64(n)-1e-9)), 1), n)
}

func (s sample) order(rank int) float64 { return s.top[rank-1-(s.n-len(s.top))] }

// Empirical returns the VaR and CVaR of an ascending, non-empty sample: order
// statistic ceil(level*n), and VaR + mean(max(x-VaR, 0))/(1-level), which is
// right with ties.
func Empirical(sorted []float64, level float64) (valueAtRisk, cvar float64) {
	return sample{sorted, len(sorted)}.measure(nil, level)
}

// measure returns VaR and CVaR with tail in place of the values above its
// threshold, or of the values themselves if tail is nil.
func (s sample) measure(tail *Tail, level float64) (valueAtRisk, cvar float64) {
	if tail != nil && tail.covers(level) {
		return tail.VaR(level), tail.CVaR(level)
	}
	valueAtRisk = s.order(rank(level, s.n))
	beyond, sum := above(s.top, valueAtRisk), 0.0
	if tail != nil {
		beyond = beyond[:max(len(beyond)-tail.Exceedances, 0)]
		sum = float64(tail.Exceedances) * (tail.Threshold - valueAtRisk + tail.Mean())
	}
	for _, x := range beyond {
		sum += x - valueAtRisk
	}
	return valueAtRisk, valueAtRisk + sum/float64(s.n)/(1-level)
}
