// Package gig holds the generalised inverse Gaussian law, which mixes the
// variance of a normal law to make the generalised hyperbolic ones.
package gig

import (
	"math"

	"github.com/bidsim/bidsim/models/internal/bessel"
)

// A Law has a density, for w > 0, proportional to
//
//	w^(Lambda-1) exp(-(Chi/w + Psi w)/2)
//
// Chi and Psi are positive, except in two limits: Chi = 0 with Lambda > 0 is a
// gamma law, and Psi = 0 with Lambda < 0 an inverse gamma law.
type Law struct {
	Lambda float64 `json:"lambda"`
	Chi    float64 `json:"chi"`
	Psi    float64 `json:"psi"`
}

// UnitMean returns the law with mean 1 and sqrt(Chi Psi) = alphaBar > 0.
func UnitMean(lambda, alphaBar float64) Law {
	k := bessel.NewOrder(lambda)
	_, _, above := k.At(alphaBar)
	return Law{Lambda: lambda, Chi: alphaBar / above, Psi: alphaBar * above}
}

// Valid reports whether the parameters make a law.
func (l Law) Valid() bool {
	logNorm := l.LogNorm()
	return !math.IsNaN(logNorm) && !math.IsInf(logNorm, 0)
}

// LogNorm returns the logarithm of the integral of the expression in [Law]. It
// is +Inf where that diverges, and NaN if Chi or Psi is negative.
func (l Law) LogNorm() float64 {
	switch {
	case !(l.Chi >= 0 && l.Psi >= 0):
		return math.NaN()
	case l.Chi > 0 && l.Psi > 0:
		rootChi, rootPsi := math.Sqrt(l.Chi), math.Sqrt(l.Psi)
		return math.Ln2 + l.Lambda*math.Log(rootChi/rootPsi) + bessel.LogK(l.Lambda, rootChi*rootPsi)
	case l.Chi > 0 && l.Lambda < 0:
		lgamma, _ := math.Lgamma(-l.Lambda)
		return lgamma + l.Lambda*math.Log(l.Chi/2)
	case l.Psi > 0 && l.Lambda > 0:
		lgamma, _ := math.Lgamma(l.Lambda)
		return lgamma - l.Lambda*math.Log(l.Psi/2)
	}
	return math.Inf(1)
}

// LogPDF returns the logarithm of the density at w > 0.
func (l Law) LogPDF(w float64) float64 {
	return (l.Lambda-1)*math.Log(w) - (l.Chi/w+l.Psi*w)/2 - l.LogNorm()
}

// Moment returns the mean of W^k, which may be +Inf in the two limits.
func (l Law) Moment(k float64) float64 {
	return math.Exp(Law{l.Lambda + k, l.Chi, l.Psi}.LogNorm() - l.LogNorm())
}

// Mean returns the mean of W.
func (l Law) Mean() float64 { return l.Moment(1) }

// Variance returns the variance of W, or +Inf.
func (l Law) Variance() float64 {
	second := l.Moment(2)
	if math.IsInf(second, 1) {
		return second
	}
	mean := l.Mean()
	return second - mean*mean
}
