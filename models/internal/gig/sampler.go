package gig

import (
	"math"
	"math/rand/v2"
)

// A Sampler draws from a [Law]. It is immutable.
//
// The density of ln W is log-concave, the two limits included, so it lies under
// a flat top with an exponential tail tangent on each side (Devroye 2014).
// Rejection from that hat accepts most proposals, whatever the parameters.
type Sampler struct {
	// The log density of t = ln(W/mode), less its maximum, is
	// lambda t - left (e^-t - 1) - right (e^t - 1).
	mode, lambda, left, right float64
	// The hat is flat from low to high, and its tails have these mean lengths.
	low, high, lowTail, highTail float64
	// mean and chi are set for an inverse Gaussian law, which has a faster way.
	mean, chi float64
}

// Sampler prepares draws from l, which must be valid.
func (l Law) Sampler() Sampler {
	if l.Lambda == -0.5 && l.Psi > 0 {
		return Sampler{mean: math.Sqrt(l.Chi / l.Psi), chi: l.Chi}
	}
	root := math.Sqrt(l.Lambda*l.Lambda + l.Chi*l.Psi)
	mode := l.Chi / (root - l.Lambda)
	if l.Lambda > 0 {
		mode = (root + l.Lambda) / l.Psi
	}
	s := Sampler{mode: mode, lambda: l.Lambda, left: l.Chi / (2 * mode), right: l.Psi * mode / 2}
	s.low, s.lowTail = s.tangent(-1)
	s.high, s.highTail = s.tangent(1)
	return s
}

// maxLog keeps a draw and its reciprocal finite.
const maxLog = 600

func (s *Sampler) logDensity(t, exp float64) float64 {
	return s.lambda*t - s.left*(1/exp-1) - s.right*(exp-1)
}

// tangent touches the log density on one side, where it has fallen by about 1.
// It returns where that line reaches the top, and the reciprocal of its slope.
func (s *Sampler) tangent(side float64) (corner, tail float64) {
	inner, outer := 0.0, side*maxLog
	for range 40 {
		if t := (inner + outer) / 2; s.logDensity(t, math.Exp(t)) > -1 {
			inner = t
		} else {
			outer = t
		}
	}
	exp := math.Exp(outer)
	slope := s.lambda + s.left/exp - s.right*exp
	return outer - s.logDensity(outer, exp)/slope, 1 / math.Abs(slope)
}

// Draw returns one variate. It uses a varying number of values of rng.
func (s *Sampler) Draw(rng *rand.Rand) float64 {
	if s.chi > 0 {
		return s.inverseGaussian(rng)
	}
	for {
		t := s.low - s.lowTail + rng.Float64()*(s.lowTail+s.high-s.low+s.highTail)
		depth := 0.0
		if t < s.low {
			depth = rng.ExpFloat64()
			t = s.low - depth*s.lowTail
		} else if t > s.high {
			depth = rng.ExpFloat64()
			t = s.high + depth*s.highTail
		}
		if exp := math.Exp(t); math.Abs(t) < maxLog && s.logDensity(t, exp) >= -depth-rng.ExpFloat64() {
			return s.mode * exp
		}
	}
}

// inverseGaussian is the method of Michael, Schucany and Haas (1976).
func (s *Sampler) inverseGaussian(rng *rand.Rand) float64 {
	z := rng.NormFloat64()
	y := s.mean * z * z / (2 * s.chi)
	ratio := 1 + y + math.Sqrt(y*(y+2))
	if rng.Float64()*(1+ratio) < 1 {
		return s.mean * ratio
	}
	return s.mean / ratio
}
