package mgh

import (
	"math"

	"github.com/bidsim/bidsim/models/internal/gig"
)

// A Family restricts the mixing law.
type Family string

// The families, from the widest to the narrowest.
const (
	GH            Family = "gh"         // any mixing law
	StudentT      Family = "t"          // Psi = 0, with -2 Lambda degrees of freedom
	NIG           Family = "nig"        // Lambda = -1/2
	VarianceGamma Family = "vg"         // Chi = 0
	Hyperbolic    Family = "hyperbolic" // Lambda = (dimension+1)/2
	Gaussian      Family = "gaussian"   // W = 1
)

// Families lists every family.
var Families = []Family{GH, StudentT, NIG, VarianceGamma, Hyperbolic, Gaussian}

// Parameters counts the free parameters of a family's laws. A Gaussian law is
// never skewed.
func (f Family) Parameters(dim int, skewed bool) int {
	count := dim + dim*(dim+1)/2
	if f == Gaussian {
		return count
	}
	if skewed {
		count += dim
	}
	return count + len(f.shapes(dim).ranges) - 1 // the scale of W and that of Sigma are one parameter
}

// AIC returns Akaike's criterion for a law of the family; lower is better.
func (f Family) AIC(dim int, skewed bool, logLikelihood float64) float64 {
	return 2*float64(f.Parameters(dim, skewed)) - 2*logLikelihood
}

// shapes are the coordinates in which a family's mixing law is searched. The
// first is always the logarithm of W's scale. Freeing it, although Sigma has a
// scale too, spares EM its slowest direction.
type shapes struct {
	ranges []searchRange
	law    func(x []float64) gig.Law
}

type searchRange struct{ low, start, high float64 }

func logRange(low, start, high float64) searchRange {
	return searchRange{math.Log(low), math.Log(start), math.Log(high)}
}

func (f Family) shapes(dim int) shapes {
	scale, alphaBar := logRange(1e-9, 1, 1e9), logRange(1e-4, 1, 1e4)
	fixed := func(lambda float64) shapes {
		return shapes{[]searchRange{scale, alphaBar}, func(x []float64) gig.Law { return mixing(lambda, math.Exp(x[1]), x[0]) }}
	}
	switch f {
	case NIG:
		return fixed(-0.5)
	case Hyperbolic:
		return fixed(float64(dim+1) / 2)
	case StudentT: // W needs a mean, so more than 2 degrees of freedom
		return shapes{[]searchRange{scale, logRange(1.005, 2, 100)}, func(x []float64) gig.Law { return mixing(-math.Exp(x[1]), 0, x[0]) }}
	case VarianceGamma:
		return shapes{[]searchRange{scale, logRange(0.1, 2, 100)}, func(x []float64) gig.Law { return mixing(math.Exp(x[1]), 0, x[0]) }}
	}
	return shapes{[]searchRange{scale, alphaBar, {-100, -0.5, 100}}, func(x []float64) gig.Law { return mixing(x[2], math.Exp(x[1]), x[0]) }}
}

// mixing returns the law with sqrt(Chi Psi) = alphaBar whose logarithm has the
// given mode. Unlike the mean, that is steady as alphaBar goes to 0.
func mixing(lambda, alphaBar, logMode float64) gig.Law {
	chi := math.Hypot(lambda, alphaBar) + math.Abs(lambda)
	psi := alphaBar * alphaBar / chi
	if lambda > 0 {
		chi, psi = psi, chi
	}
	mode := math.Exp(logMode)
	return gig.Law{Lambda: lambda, Chi: chi * mode, Psi: psi / mode}
}
