package mgh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	difference  = 1e-3 // the step of the finite differences
	longestMove = 1.5
)

// ascend moves x by one Newton step towards the maximum of f within the
// ranges. It leaves x alone unless f rises.
func ascend(f func([]float64) float64, x []float64, ranges []searchRange) {
	value := f(x)
	gradient, curvature := differentiate(f, x, value)
	for i, r := range ranges {
		if x[i] <= r.low && gradient[i] < 0 || x[i] >= r.high && gradient[i] > 0 {
			gradient[i] = 0
			for j := range x {
				curvature.SetSym(i, j, 0)
			}
		}
	}
	move := uphill(gradient, curvature)
	trial := make([]float64, len(x))
	for length := 1.0; length > 1e-3; length /= 3 {
		for i, r := range ranges {
			trial[i] = min(max(x[i]+length*move[i], r.low), r.high)
		}
		if f(trial) > value {
			copy(x, trial)
			return
		}
	}
}

// differentiate reuses the gradient's points for the second derivatives.
func differentiate(f func([]float64) float64, x []float64, value float64) ([]float64, *mat.SymDense) {
	at := func(step float64, axes ...int) float64 {
		shifted := slices.Clone(x)
		for _, axis := range axes {
			shifted[axis] += step
		}
		return f(shifted)
	}
	gradient, curvature := make([]float64, len(x)), mat.NewSymDense(len(x), nil)
	for i := range x {
		up, down := at(difference, i), at(-difference, i)
		gradient[i] = (up - down) / (2 * difference)
		curvature.SetSym(i, i, (up-2*value+down)/(difference*difference))
		for j := range i {
			both := (at(difference, i, j) - 2*value + at(-difference, i, j)) / (difference * difference)
			curvature.SetSym(i, j, (both-curvature.At(i, i)-curvature.At(j, j))/2)
		}
	}
	return gradient, curvature
}

// uphill returns Newton's move, turned to climb also where f is not concave.
func uphill(gradient []float64, curvature *mat.SymDense) []float64 {
	move := make([]float64, len(gradient))
	var eigen mat.EigenSym
	if math.IsNaN(mat.Sum(curvature)) || !eigen.Factorize(curvature, true) {
		return move
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	sum := mat.NewVecDense(len(move), move)
	for k, bend := range eigen.Values(nil) {
		slope := mat.Dot(axes.ColView(k), mat.NewVecDense(len(gradient), gradient))
		sum.AddScaledVec(sum, min(max(slope/(math.Abs(bend)+1e-9), -longestMove), longestMove), axes.ColView(k))
	}
	return move
}
