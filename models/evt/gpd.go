// Package evt measures the upper tail of a sample with extreme value theory: it
// fits a generalised Pareto law to the excesses over a threshold, and reads
// value at risk (VaR) and conditional value at risk (CVaR) from it.
//
// [Analyze] does the whole job. For a lower tail, negate the sample.
package evt

import "math"

// GPD is the generalised Pareto law of an excess y >= 0, with
//
//	CDF(y) = 1 - (1 + Xi*y/Sigma)^(-1/Xi)
//
// and Sigma > 0. At Xi = 0 it is exponential; for Xi < 0 it ends at -Sigma/Xi.
type GPD struct{ Xi, Sigma float64 }

// logSurvival is -Inf beyond the end of the support.
func (g GPD) logSurvival(y float64) float64 {
	z := max(y, 0) / g.Sigma
	if g.Xi == 0 {
		return -z
	}
	return -math.Log1p(max(g.Xi*z, -1)) / g.Xi
}

// CDF returns the probability of an excess of at most y.
func (g GPD) CDF(y float64) float64 { return -math.Expm1(g.logSurvival(y)) }

// Survival returns the probability of an excess above y.
func (g GPD) Survival(y float64) float64 { return math.Exp(g.logSurvival(y)) }

// Quantile returns the excess whose CDF is p.
func (g GPD) Quantile(p float64) float64 { return g.excessAt(math.Log1p(-p)) }

func (g GPD) excessAt(logSurvival float64) float64 {
	if g.Xi == 0 {
		return -g.Sigma * logSurvival
	}
	return g.Sigma * math.Expm1(-g.Xi*logSurvival) / g.Xi
}

// Mean returns the mean excess, which is +Inf for Xi >= 1.
func (g GPD) Mean() float64 {
	if g.Xi >= 1 {
		return math.Inf(1)
	}
	return g.Sigma / (1 - g.Xi)
}

// andersonDarling measures the misfit to ascending excesses. It is +Inf if one
// of them lies beyond the support.
func (g GPD) andersonDarling(excesses []float64) float64 {
	n := float64(len(excesses))
	sum := 0.0
	for i, y := range excesses {
		rank := 2*float64(i) + 1
		sum += rank*math.Log(g.CDF(y)) + (2*n-rank)*g.logSurvival(y)
	}
	return -n - sum/n
}

// A Tail is a GPD fitted to the Exceedances of N values over Threshold.
type Tail struct {
	GPD
	Threshold   float64
	Exceedances int
	N           int
}

func (t Tail) share() float64 { return float64(t.Exceedances) / float64(t.N) }

// covers reports whether the level's quantile lies above the threshold.
func (t Tail) covers(level float64) bool { return 1-level <= t.share()*(1+1e-9) }

// VaR returns the quantile at level, which must be at least 1 - Exceedances/N.
func (t Tail) VaR(level float64) float64 {
	return t.Threshold + t.excessAt(math.Log((1-level)/t.share()))
}

// CVaR returns the mean beyond VaR(level), which is +Inf for Xi >= 1.
func (t Tail) CVaR(level float64) float64 {
	if t.Xi >= 1 {
		return math.Inf(1)
	}
	valueAtRisk := t.VaR(level)
	return valueAtRisk + (t.Sigma+t.Xi*(valueAtRisk-t.Threshold))/(1-t.Xi)
}
