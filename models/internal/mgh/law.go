// Package mgh holds the multivariate generalised hyperbolic laws, and fits
// them by maximum likelihood with the EM algorithm.
package mgh

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/models/internal/gig"
)

// A Law is that of the vector
//
//	Mu + W Gamma + sqrt(W) Z
//
// where Z is normal with mean 0 and covariance Sigma, which may be singular,
// and the scalar W follows Mixing. Without Mixing, W is 1: a Gaussian law.
type Law struct {
	Mixing *gig.Law    `json:"mixing,omitempty"`
	Mu     []float64   `json:"mu"`
	Gamma  []float64   `json:"gamma"`
	Sigma  [][]float64 `json:"sigma"`
}

// Validate reports why l is not a law of the given dimension.
func (l *Law) Validate(dim int) error {
	vectors := append([][]float64{l.Mu, l.Gamma}, l.Sigma...)
	if len(l.Sigma) != dim || slices.ContainsFunc(vectors, func(v []float64) bool { return len(v) != dim }) {
		return errors.New("mu, gamma or sigma has the wrong size")
	}
	if l.Mixing != nil && !l.Mixing.Valid() {
		return errors.New("lambda, chi and psi do not make a mixing law")
	}
	root, _ := factor(l.Sigma)
	for i, row := range l.Sigma {
		for j, want := range row {
			shared := min(i, j) + 1
			got := floats.Dot(root[i][:shared], root[j][:shared])
			if !(math.Abs(got-want) <= 1e-3*math.Sqrt(row[i]*l.Sigma[j][j])) {
				return errors.New("sigma is not a covariance matrix")
			}
		}
	}
	return nil
}

// Mean returns the mean vector.
func (l *Law) Mean() []float64 {
	w := 1.0
	if l.Mixing != nil {
		w = l.Mixing.Mean()
	}
	return floats.AddScaledTo(make([]float64, len(l.Mu)), l.Mu, w, l.Gamma)
}

// LogLikelihood returns the sum of the log densities of the points. It is NaN
// if Sigma is singular.
func (l *Law) LogLikelihood(points [][]float64) float64 {
	var g geometry
	if !g.measure(l, points) {
		return math.NaN()
	}
	return g.logLikelihood(l.Mixing, nil)
}

// A Sampler draws from a [Law] without allocating. It is immutable.
type Sampler struct {
	law    *Law
	mixing gig.Sampler
	root   [][]float64
}

// Sampler prepares draws from l, which must be valid and must not change.
func (l *Law) Sampler() *Sampler {
	s := &Sampler{law: l}
	s.root, _ = factor(l.Sigma)
	if l.Mixing != nil {
		s.mixing = l.Mixing.Sampler()
	}
	return s
}

// Draw overwrites x with one variate.
func (s *Sampler) Draw(rng *rand.Rand, x []float64) {
	w := 1.0
	if s.law.Mixing != nil {
		w = s.mixing.Draw(rng)
	}
	fillNormal(rng, x, math.Sqrt(w))
	multiply(s.root, x)
	mu, gamma := s.law.Mu[:len(x)], s.law.Gamma[:len(x)]
	for i := range x {
		x[i] += mu[i] + w*gamma[i]
	}
}
