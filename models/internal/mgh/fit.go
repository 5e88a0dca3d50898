package mgh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/models/internal/gig"
)

const (
	maxIterations = 600
	// EM stops at a gain in log-likelihood of tolerance for each point. On nearly
	// Gaussian points a skewed law can creep for ever towards an edge of its
	// family, so after patience iterations a gain of creep will do.
	tolerance, patience, creep = 1e-8, 150, 1e-4
)

// ErrNoMaximum means that EM found no maximum of the likelihood, as happens
// when many points coincide or lie in one plane.
var ErrNoMaximum = errors.New("the likelihood has no maximum")

// A Result is a fitted law, scaled so that W has mean 1.
type Result struct {
	Law Law
	// Rank is the number of coordinates that do not follow from earlier ones.
	// The likelihood and the AIC are those of these coordinates.
	Rank          int
	LogLikelihood float64
	AIC           float64
	// trace holds the log-likelihood at each iteration.
	trace []float64
}

// Fit returns the law of a family, with Gamma = 0 unless skewed, that gives the
// points the highest likelihood. A Gaussian fit needs only one point.
func Fit(ctx context.Context, points [][]float64, family Family, skewed bool) (*Result, error) {
	if !slices.Contains(Families, family) {
		return nil, fmt.Errorf("mgh: unknown family %q", family)
	}
	if len(points) == 0 {
		return nil, ErrNoMaximum
	}
	frame := newFrame(points)
	rank := len(frame.free)
	e := em{points: frame.whiten(points), skewed: skewed, law: standardNormal(rank)}
	e.geometry.measure(&e.law, e.points)
	if family == Gaussian {
		e.trace = []float64{e.geometry.logLikelihood(nil, nil)}
	} else if err := e.run(ctx, family.shapes(rank)); err != nil {
		return nil, err
	}
	logLikelihood := e.trace[len(e.trace)-1] - float64(len(points))*frame.logVolume()
	return &Result{
		Law: frame.restore(&e.law), Rank: rank, LogLikelihood: logLikelihood,
		AIC: family.AIC(rank, skewed, logLikelihood), trace: e.trace,
	}, nil
}

func standardNormal(dim int) Law {
	l := Law{Mu: make([]float64, dim), Gamma: make([]float64, dim), Sigma: newMatrix(dim, dim)}
	for i := range dim {
		l.Sigma[i][i] = 1
	}
	return l
}

// An em alternates a Newton step on the mixing law with an EM step on the
// rest. Neither can lower the likelihood.
type em struct {
	points   [][]float64
	skewed   bool
	law      Law
	geometry geometry
	trace    []float64
}

func (e *em) run(ctx context.Context, s shapes) error {
	n := len(e.points)
	if dim := len(e.law.Mu); dim == 0 || n < 2*dim+2 {
		return ErrNoMaximum
	}
	var x []float64
	for _, r := range s.ranges {
		x = append(x, r.start)
	}
	likelihood := func(x []float64) float64 {
		mixing := s.law(x)
		return e.geometry.logLikelihood(&mixing, nil)
	}
	given, last := &posterior{inverse: make([]float64, n)}, math.Inf(-1)
	for iteration := range maxIterations {
		if err := ctx.Err(); err != nil {
			return err
		}
		ascend(likelihood, x, s.ranges)
		e.law.Mixing = new(s.law(x))
		value := e.geometry.logLikelihood(e.law.Mixing, given)
		e.trace = append(e.trace, value)
		if gain := (value - last) / float64(n); gain < tolerance || iteration > patience && gain < creep {
			e.normalise()
			return nil
		}
		last = value
		e.maximise(given)
		if collapsed(e.law.Sigma) || !e.geometry.measure(&e.law, e.points) {
			break
		}
	}
	return ErrNoMaximum
}

// collapsed reports whether sigma is flattening onto a plane that holds most of
// the points, where the likelihood rises without end.
func collapsed(sigma [][]float64) bool {
	root, _ := factor(sigma)
	low, high := math.Inf(1), 0.0
	for i, row := range root {
		low, high = min(low, row[i]), max(high, row[i])
	}
	return !(low > 1e-4*high)
}

// maximise is the M step. The points have mean zero.
func (e *em) maximise(given *posterior) {
	l := &e.law
	inverse := floats.Sum(given.inverse) / float64(len(e.points))
	l.Mu = weightedMean(e.points, given.inverse)
	if e.skewed {
		floats.ScaleTo(l.Gamma, -1/(inverse*given.mean-1), l.Mu)
	}
	floats.Sub(l.Mu, l.Gamma)
	floats.Scale(1/inverse, l.Mu)
	l.Sigma = scatter(e.points, given.inverse, l.Mu)
	for i, row := range l.Sigma {
		floats.AddScaled(row, -given.mean*l.Gamma[i], l.Gamma)
	}
}

// normalise gives W the mean 1 without changing the law.
func (e *em) normalise() {
	l := &e.law
	mean := l.Mixing.Mean()
	l.Mixing = &gig.Law{Lambda: l.Mixing.Lambda, Chi: l.Mixing.Chi / mean, Psi: l.Mixing.Psi * mean}
	floats.Scale(mean, l.Gamma)
	for _, row := range l.Sigma {
		floats.Scale(mean, row)
	}
}
