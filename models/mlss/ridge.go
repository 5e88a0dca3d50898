package mlss

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// penalty shares a weight among hours that always jump together.
const penalty = 0.01

// A ridge regresses any number of series on fixed regressors and an intercept.
type ridge struct {
	// columns holds the centred regressors. Row i of weigh turns a series into
	// the weight of regressor i.
	columns, weigh [][]float64
}

func newRidge(regressors [][]float64) ridge {
	n := len(regressors)
	r := ridge{columns: make([][]float64, n), weigh: make([][]float64, n)}
	if n == 0 {
		return r
	}
	// As correlations, the system is well conditioned in any unit.
	scales, gram := make([]float64, n), mat.NewSymDense(n, nil)
	for i, x := range regressors {
		r.columns[i], r.weigh[i] = centred(x), make([]float64, len(x))
		if squares := floats.Dot(r.columns[i], r.columns[i]); squares > faded {
			scales[i] = 1 / math.Sqrt(squares)
		}
		for j := range i {
			gram.SetSym(i, j, floats.Dot(r.columns[i], r.columns[j])*scales[i]*scales[j])
		}
		gram.SetSym(i, i, 1+penalty)
	}
	var inverse mat.Dense
	if inverse.Inverse(gram) != nil {
		return r
	}
	for i, row := range r.weigh {
		for j, column := range r.columns {
			floats.AddScaled(row, inverse.At(i, j)*scales[i]*scales[j], column)
		}
	}
	return r
}

func (r ridge) fit(y []float64) (weights, residuals []float64) {
	weights, residuals = make([]float64, len(r.columns)), centred(y)
	for i, column := range r.columns {
		weights[i] = floats.Dot(r.weigh[i], y)
		floats.AddScaled(residuals, -weights[i], column)
	}
	return weights, residuals
}

// leverage is the weight of a series' k-th value in its own fitted value.
func (r ridge) leverage(k int) float64 {
	sum := 0.0
	for i, column := range r.columns {
		sum += column[k] * r.weigh[i][k]
	}
	return sum
}

func centred(x []float64) []float64 {
	out := slices.Clone(x)
	floats.AddConst(-stat.Mean(x, nil), out)
	return out
}
