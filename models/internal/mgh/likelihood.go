package mgh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/models/internal/bessel"
	"github.com/bidsim/bidsim/models/internal/gig"
)

// poleMargin keeps a variance gamma density finite at its centre. It is added
// to the squared distances, as a share of the mean of W; a floor on them would
// let EM's likelihood fall.
const poleMargin = 1e-10

// A geometry holds all that the likelihood needs of the points, Mu, Gamma and
// Sigma, so that mixing laws can be tried without any linear algebra.
type geometry struct {
	dim       int
	distances []float64 // r' Sigma^-1 r for each point, where r = point - Mu
	skew      float64   // Gamma' Sigma^-1 Gamma
	constant  float64   // the terms of the log-likelihood that do not involve W
}

// measure reports false if l's Sigma is singular.
func (g *geometry) measure(l *Law, points [][]float64) bool {
	root, free := factor(l.Sigma)
	if g.dim = len(l.Mu); len(free) < g.dim {
		return false
	}
	gamma := slices.Clone(l.Gamma)
	solve(root, gamma)
	g.skew, g.constant, g.distances = floats.Dot(gamma, gamma), 0, g.distances[:0]
	r := make([]float64, g.dim)
	for _, point := range points {
		solve(root, floats.SubTo(r, point, l.Mu))
		g.distances = append(g.distances, floats.Dot(r, r))
		g.constant += floats.Dot(r, gamma)
	}
	for i, row := range root {
		g.constant -= float64(len(points)) * math.Log(row[i]*math.Sqrt(2*math.Pi))
	}
	return true
}

// A posterior holds what the points say of their W.
type posterior struct {
	inverse []float64 // the mean of 1/W given each point
	mean    float64   // the mean of W given a point, averaged over the points
}

// logLikelihood also fills p, unless p is nil. Given a point, W is again
// generalised inverse Gaussian, and the density is a ratio of the two norms.
func (g *geometry) logLikelihood(mixing *gig.Law, p *posterior) float64 {
	if mixing == nil {
		return g.constant - floats.Sum(g.distances)/2
	}
	n := float64(len(g.distances))
	lambda, chi, psi := mixing.Lambda-float64(g.dim)/2, mixing.Chi, mixing.Psi+g.skew
	if chi == 0 {
		chi = poleMargin * mixing.Mean()
	}
	sum := g.constant - n*mixing.LogNorm()
	if psi == 0 {
		for i, distance := range g.distances {
			sum += lambda * math.Log(chi+distance)
			if p != nil {
				p.inverse[i] = -2 * lambda / (chi + distance)
			}
		}
		if p != nil {
			p.mean = (chi + floats.Sum(g.distances)/n) / (-2*lambda - 2)
		}
		return sum + n*gig.Law{Lambda: lambda, Chi: 1}.LogNorm()
	}
	k, total := bessel.NewOrder(lambda), 0.0
	for i, distance := range g.distances {
		scale := math.Sqrt((chi + distance) / psi)
		logK, below, above := k.At(scale * psi)
		sum += lambda*math.Log(scale) + logK
		if p != nil {
			p.inverse[i] = below / scale
			total += above * scale
		}
	}
	if p != nil {
		p.mean = total / n
	}
	return sum + n*math.Ln2
}
