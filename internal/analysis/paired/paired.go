// Package paired compares two strategies or stresses that saw the same scenarios.
// Most sampling error is common to both, so their difference is known far more
// closely than either figure.
package paired

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bidsim/bidsim/internal/base/numeric"
)

// A Difference is the other figure less the base one, with its 95% interval. The
// interval is NaN for a single scenario.
type Difference struct{ Value, Low, High float64 }

// Significant reports whether the interval excludes zero.
func (d Difference) Significant() bool { return d.Low > 0 || d.High < 0 }

// Around returns the same interval, moved to another estimate of the difference.
func (d Difference) Around(value float64) Difference {
	return Difference{value, value + d.Low - d.Value, value + d.High - d.Value}
}

// Mean compares the means of two equally long samples.
func Mean(base, other []float64) Difference {
	differences := floats.SubTo(make([]float64, len(base)), other, base)
	mean, sd := stat.MeanStdDev(differences, nil)
	n := float64(len(base))
	if n < 2 {
		return Difference{mean, math.NaN(), math.NaN()}
	}
	reach := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd / math.Sqrt(n)
	return Difference{mean, mean - reach, mean + reach}
}

// Objective compares (1 - weight) * mean + weight * empirical CVaR at level.
func Objective(base, other []float64, weight, level float64) Difference {
	return Mean(contributions(base, weight, level), contributions(other, weight, level))
}

// contributions returns what each loss adds to the objective, whose mean it is.
// To first order the error in VaR does not matter, since CVaR is a minimum over it.
func contributions(losses []float64, weight, level float64) []float64 {
	values := slices.Clone(losses)
	valueAtRisk := numeric.NthSmallest(values, max(int(math.Ceil(level*float64(len(values))-1e-9))-1, 0))
	for i, loss := range losses {
		values[i] = (1-weight)*loss + weight*(valueAtRisk+max(loss-valueAtRisk, 0)/(1-level))
	}
	return values
}
