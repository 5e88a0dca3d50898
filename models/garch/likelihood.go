package garch

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A sample is a series with its regressors.
type sample struct {
	y []float64
	// x holds the regressors, each as long as y.
	x [][]float64
	// skip is how many of the first values serve only as lags.
	skip int
	// presample stands for every squared shock and variance before the first.
	// Those shocks count as 0 in the mean.
	presample struct{ square, variance float64 }
}

func (s *sample) size() int { return len(s.y) - s.skip }

// A filter runs the recursions over a sample, forwards for the likelihood and
// backwards for its gradient, so that a gradient costs about one more pass
// however many parameters there are.
type filter struct {
	layout
	sample
	// e, square and h hold the presample and then the shocks, their squares and
	// their variances; z holds the standardised shocks alone.
	e, square, h, z []float64
	perSD           []float64
	// byZ, byE and byH are the log-likelihood's derivatives in z, e and h. The
	// last two end in zeros that stand for the days after the sample.
	byZ, byE, byH []float64
	// drivers holds the two states that set varying shapes, and byDriver the
	// derivatives in them.
	drivers, byDriver [2][]float64
}

func newFilter(l layout, s sample) *filter {
	n, padded := s.size(), s.size()+l.memory()
	f := &filter{
		layout: l, sample: s,
		e: make([]float64, padded), square: make([]float64, padded), h: make([]float64, padded),
		z: make([]float64, n), perSD: make([]float64, n),
		byZ: make([]float64, n), byE: make([]float64, padded), byH: make([]float64, padded),
	}
	for i := range l.memory() {
		f.square[i], f.h[i] = s.presample.square, s.presample.variance
	}
	for i := range min(l.varying, 1) * len(f.drivers) {
		f.drivers[i], f.byDriver[i] = make([]float64, n), make([]float64, n)
	}
	return f
}

// lagged returns Σ weights[i]*series[t-1-i].
func lagged(weights, series []float64, t int) (sum float64) {
	for i, w := range weights {
		sum += w * series[t-1-i]
	}
	return sum
}

// leading returns Σ weights[i]*series[t+1+i].
func leading(weights, series []float64, t int) (sum float64) {
	for i, w := range weights {
		sum += w * series[t+1+i]
	}
	return sum
}

// run sets e, h and z.
func (f *filter) run(p params) {
	pad, end := f.memory(), len(f.y)
	e, square, h := f.e, f.square, f.h
	copy(e[pad:], f.y[f.skip:])
	for j, b := range p.b {
		floats.AddScaled(e[pad:], -b, f.x[j][f.skip:])
	}
	for i, phi := range p.phi {
		floats.AddScaled(e[pad:], -phi, f.y[f.skip-1-i:end-1-i])
	}
	omega := p.omega[0]
	for t := pad; t < len(e); t++ {
		e[t] -= lagged(p.theta, e, t)
		square[t] = e[t] * e[t]
		h[t] = omega + lagged(p.alpha, square, t) + lagged(p.beta, h, t)
		perSD := 1 / math.Sqrt(h[t])
		f.perSD[t-pad], f.z[t-pad] = perSD, e[t]*perSD
	}
}

// logLikelihood returns the log-likelihood at p and sets gradient to its
// derivatives.
func (f *filter) logLikelihood(p, gradient params) float64 {
	f.run(p)
	clear(f.byE)
	var sum float64
	if f.varying > 0 {
		sum = f.varyingLikelihood(p, gradient)
	} else {
		sum = f.family.LogLikelihood(p.shape, f.z, f.byZ, gradient.shape)
	}
	f.runBackwards(p, gradient)
	return sum + sumOfLogs(f.perSD)
}

func (f *filter) runBackwards(p, gradient params) {
	pad, n, end := f.memory(), len(f.z), len(f.y)
	byE, byH := f.byE, f.byH
	for t := n - 1; t >= 0; t-- {
		perSD, byZ := f.perSD[t], f.byZ[t]
		byH[t] = leading(p.beta, byH, t) - (1+f.z[t]*byZ)*perSD*perSD/2
		byE[t] += byZ*perSD + 2*f.e[pad+t]*leading(p.alpha, byH, t) - leading(p.theta, byE, t)
	}
	byE, byH = byE[:n], byH[:n]
	for j := range p.b {
		gradient.b[j] = -floats.Dot(byE, f.x[j][f.skip:])
	}
	for i := range p.phi {
		gradient.phi[i] = -floats.Dot(byE, f.y[f.skip-1-i:end-1-i])
	}
	for i := range p.theta {
		gradient.theta[i] = -floats.Dot(byE, f.e[pad-1-i:][:n])
	}
	gradient.omega[0] = floats.Sum(byH)
	for i := range p.alpha {
		gradient.alpha[i] = floats.Dot(byH, f.square[pad-1-i:][:n])
	}
	for i := range p.beta {
		gradient.beta[i] = floats.Dot(byH, f.h[pad-1-i:][:n])
	}
}

// sumOfLogs takes one logarithm for a whole run of values, by multiplying them
// for as long as the product is far from overflow.
func sumOfLogs(values []float64) (sum float64) {
	product := 1.0
	for _, v := range values {
		if product *= v; product > 1e100 || product < 1e-100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}
