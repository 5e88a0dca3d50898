package dist

import (
	"math"

	"github.com/bidsim/bidsim/models/internal/bessel"
	"github.com/bidsim/bidsim/models/internal/gig"
)

var ghFamily = &Family{
	name:  "gh",
	title: "generalised hyperbolic",
	params: []Param{
		{Name: "lambda", Min: -10, Max: 10, Start: -0.5},
		{Name: "chi", Min: 0.01, Max: 100, Start: 1},
		{Name: "gamma", Min: -20, Max: 20},
	},
	law: func(s []float64) Law {
		h := newHyperbolic(s[0], s[1], s[2])
		// The density's only singularities are at Y = ±i sqrt(chi).
		return tabulate(h.logPDF, -h.mean/h.sd, math.Sqrt(h.chi)/h.sd)
	},
	logLikelihood: hyperbolicLikelihood,
}

// hyperbolic is (Y - mean)/sd, for Y = gamma W + sqrt(W) N, with N standard
// normal and W generalised inverse Gaussian with parameters lambda, chi, chi.
// Given Y, W has the parameters lambda - 1/2, chi + Y², chi + gamma²; Y's
// density is the ratio of the two laws' normalisers times exp(gamma Y)/sqrt(2π).
type hyperbolic struct {
	lambda, chi, gamma float64
	mean, sd           float64
	// logFactor holds the terms of the log density that do not depend on Y.
	logFactor float64
	k         bessel.Order
}

func newHyperbolic(lambda, chi, gamma float64) *hyperbolic {
	w := gig.Law{Lambda: lambda, Chi: chi, Psi: chi}
	sd := math.Sqrt(w.Mean() + gamma*gamma*w.Variance())
	return &hyperbolic{
		lambda: lambda, chi: chi, gamma: gamma,
		mean: gamma * w.Mean(), sd: sd,
		logFactor: math.Log(2*sd) - w.LogNorm() - logSqrt2Pi,
		k:         bessel.NewOrder(lambda - 0.5),
	}
}

// given returns Y at z, and the two terms of W's law given Y: the Bessel
// function's argument and the scale.
func (h *hyperbolic) given(z float64) (y, argument, scale float64) {
	y = h.mean + h.sd*z
	rootChi, rootPsi := math.Sqrt(h.chi+y*y), math.Sqrt(h.chi+h.gamma*h.gamma)
	return y, rootChi * rootPsi, rootChi / rootPsi
}

func (h *hyperbolic) logPDF(z float64) float64 {
	y, argument, scale := h.given(z)
	if math.IsInf(argument, 1) {
		return math.Inf(-1)
	}
	logK, _, _ := h.k.At(argument)
	return h.logFactor + (h.lambda-0.5)*math.Log(scale) + logK + h.gamma*y
}

// hyperbolicLikelihood takes its derivatives from the means of W, 1/W and ln W
// given Y. K's derivative in its order has no closed form, so it and those of
// the standardising constants are central differences.
func hyperbolicLikelihood(shapes, z, dz, dShapes []float64) float64 {
	const step = 1e-4
	h := newHyperbolic(shapes[0], shapes[1], shapes[2])
	higher, lower := bessel.NewOrder(h.lambda-0.5+step), bessel.NewOrder(h.lambda-0.5-step)
	var sum, byMean, bySD, byLambda, byChi, byGamma float64
	for i, x := range z {
		y, argument, scale := h.given(x)
		logK, below, above := h.k.At(argument)
		logHigher, _, _ := higher.At(argument)
		logLower, _, _ := lower.At(argument)
		logScale, meanW, meanInverse := math.Log(scale), above*scale, below/scale
		sum += h.logFactor + (h.lambda-0.5)*logScale + logK + h.gamma*y
		byY := h.gamma - y*meanInverse
		dz[i] = byY * h.sd
		byMean += byY
		bySD += byY * x
		byLambda += logScale + (logHigher-logLower)/(2*step)
		byChi -= (meanW + meanInverse) / 2
		byGamma += y - h.gamma*meanW
	}
	direct := [3]float64{byLambda, byChi, byGamma}
	for j, delta := range [3]float64{step, step * h.chi, step} {
		var d [3]float64
		d[j] = delta / 4
		up, down := newHyperbolic(h.lambda+d[0], h.chi+d[1], h.gamma+d[2]), newHyperbolic(h.lambda-d[0], h.chi-d[1], h.gamma-d[2])
		change := byMean*(up.mean-down.mean) + bySD*(up.sd-down.sd) + float64(len(z))*(up.logFactor-down.logFactor)
		dShapes[j] = direct[j] + change/(2*d[j])
	}
	return sum
}
