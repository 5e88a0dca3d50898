package garch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/models/dist"
)

const (
	// maxPersistence bounds the sum of the alphas and betas.
	maxPersistence = 0.999
	// maxPartial bounds each partial autocorrelation, which keeps the AR part
	// stationary and the MA part invertible.
	maxPartial = 0.9999
	// minOmega holds for a series whose spread is 1.
	minOmega = 1e-10
)

// params holds the parameters of
//
//	y[t] = b'x[t] + Σ phi[i]*y[t-1-i] + Σ theta[i]*e[t-1-i] + e[t]
//	h[t] = omega + Σ alpha[i]*e[t-1-i]² + Σ beta[i]*h[t-1-i]
//	e[t] = sqrt(h[t])*z[t],  z[t] from a law with the given shapes
//
// as views of one vector. omega has one element.
type params struct {
	all                                      []float64
	b, phi, theta, omega, alpha, beta, shape []float64
	// weights is alpha and beta together.
	weights []float64
}

// A layout says how many parameters each part has.
type layout struct {
	regressors, ar, ma, arch, garch int
	family                          *dist.Family
	// varying is the number of shocks that move the shapes.
	varying int
}

func (l layout) shapes() int {
	if l.varying > 0 {
		return 2 * shapeRuleSize(l.varying)
	}
	return len(l.family.Params())
}

func (l layout) size() int { return l.regressors + l.ar + l.ma + 1 + l.arch + l.garch + l.shapes() }

// memory is the longest lag of any recursion.
func (l layout) memory() int { return max(l.ar, l.ma, l.arch, l.garch, l.varying, 1) }

func (l layout) newParams() params { return l.view(make([]float64, l.size())) }

func (l layout) view(all []float64) params {
	p, rest := params{all: all}, all
	take := func(n int) []float64 {
		part := rest[:n:n]
		rest = rest[n:]
		return part
	}
	p.b, p.phi, p.theta, p.omega = take(l.regressors), take(l.ar), take(l.ma), take(1)
	p.weights, p.shape = take(l.arch+l.garch), take(l.shapes())
	p.alpha, p.beta = p.weights[:l.arch], p.weights[l.arch:]
	return p
}

// The search runs in coordinates in which every constraint is a box: partial
// autocorrelations for phi and theta, logarithms for omega and for positive
// shapes, and for alpha and beta their sum and the shares that split it.

// logShape reports whether the i-th shape is searched as its logarithm.
func (l layout) logShape(i int) bool { return l.varying == 0 && l.family.Params()[i].Min > 0 }

// box returns the limits of the coordinates, for a series whose spread is 1.
func (l layout) box() (lower, upper []float64) {
	low, high := l.newParams(), l.newParams()
	limit := func(lows, highs []float64, from, to float64) {
		for i := range lows {
			lows[i], highs[i] = from, to
		}
	}
	limit(low.all, high.all, math.Inf(-1), math.Inf(1))
	limit(low.phi, high.phi, -maxPartial, maxPartial)
	limit(low.theta, high.theta, -maxPartial, maxPartial)
	limit(low.omega, high.omega, math.Log(minOmega), math.Log(1e20))
	limit(low.weights, high.weights, 0, 1)
	if len(high.weights) > 0 {
		high.weights[0] = maxPersistence
	}
	for i := range low.shape {
		if l.varying > 0 {
			high.shape[i] = shapeRuleLimit(l.varying, i)
			low.shape[i] = -high.shape[i]
			continue
		}
		param := l.family.Params()[i]
		low.shape[i], high.shape[i] = param.Min, param.Max
		if l.logShape(i) {
			low.shape[i], high.shape[i] = math.Log(param.Min), math.Log(param.Max)
		}
	}
	return low.all, high.all
}

// decode sets p to the parameters at the coordinates x.
func (l layout) decode(p, x params) {
	copy(p.all, x.all)
	fromPartials(p.phi, x.phi)
	fromPartialsMA(p.theta, x.theta)
	p.omega[0] = math.Exp(x.omega[0])
	fromShares(p.weights, x.weights)
	for i, coordinate := range x.shape {
		if l.logShape(i) {
			param := l.family.Params()[i]
			p.shape[i] = min(max(math.Exp(coordinate), param.Min), param.Max)
		}
	}
}

// encode returns the coordinates of p, moved inside the box.
func (l layout) encode(p params) []float64 {
	x := l.view(slices.Clone(p.all))
	toPartials(x.phi)
	floats.Scale(-1, x.theta)
	toPartials(x.theta)
	x.omega[0] = math.Log(p.omega[0])
	for i := range x.weights {
		if i == 0 {
			x.weights[0] = floats.Sum(p.weights)
		} else if rest := floats.Sum(p.weights[i-1:]); rest > 0 {
			x.weights[i] = p.weights[i-1] / rest
		}
	}
	for i, shape := range p.shape {
		if l.logShape(i) {
			x.shape[i] = math.Log(shape)
		}
	}
	lower, upper := l.box()
	project(x.all, lower, upper)
	return x.all
}

// pullBack turns a gradient in the parameters p into one in their coordinates x.
func (l layout) pullBack(gradient, p, x params) {
	pullBackMultilinear(gradient.phi, x.phi, fromPartials)
	pullBackMultilinear(gradient.theta, x.theta, fromPartialsMA)
	pullBackMultilinear(gradient.weights, x.weights, fromShares)
	gradient.omega[0] *= p.omega[0]
	for i := range gradient.shape {
		if l.logShape(i) {
			gradient.shape[i] *= p.shape[i]
		}
	}
}

// pullBackMultilinear applies the chain rule to a map that is linear in each
// coordinate alone, so that a unit step gives its derivative exactly.
func pullBackMultilinear(gradient, x []float64, f func(out, x []float64)) {
	outer, moved, image := slices.Clone(gradient), slices.Clone(x), make([]float64, len(x))
	f(image, x)
	base := floats.Dot(outer, image)
	for i := range x {
		moved[i]++
		f(image, moved)
		gradient[i], moved[i] = floats.Dot(outer, image)-base, x[i]
	}
}

// fromPartials is the Durbin-Levinson recursion.
func fromPartials(phi, partials []float64) {
	for k, r := range partials {
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			phi[i], phi[j] = phi[i]-r*phi[j], phi[j]-r*phi[i]
		}
		phi[k] = r
	}
}

func fromPartialsMA(theta, partials []float64) {
	fromPartials(theta, partials)
	floats.Scale(-1, theta)
}

// toPartials inverts fromPartials in place, as far as phi is stationary, and
// reports whether it is.
func toPartials(phi []float64) (stationary bool) {
	stationary = true
	for k := len(phi) - 1; k >= 0; k-- {
		if !(math.Abs(phi[k]) < 1) {
			stationary, phi[k] = false, math.Copysign(0.95, phi[k])
		}
		r := phi[k]
		for i, j := 0, k-1; i <= j; i, j = i+1, j-1 {
			phi[i], phi[j] = (phi[i]+r*phi[j])/(1-r*r), (phi[j]+r*phi[i])/(1-r*r)
		}
	}
	return stationary
}

// fromShares splits the total x[0]: weight i takes the share x[i+1] of what is
// left, and the last weight takes the rest.
func fromShares(weights, x []float64) {
	if len(x) == 0 {
		return
	}
	rest := x[0]
	for i, share := range x[1:] {
		weights[i] = rest * share
		rest -= weights[i]
	}
	weights[len(x)-1] = rest
}

// variance returns h[t], given the squared shocks and variances before it.
func (p *params) variance(square, h []float64, t int) float64 {
	return p.omega[0] + lagged(p.alpha, square, t) + lagged(p.beta, h, t)
}
