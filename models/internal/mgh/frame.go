package mgh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A frame is the affine map that gives points mean zero and unit covariance.
// Fitting in it makes the fit independent of units, and drops the coordinates
// that follow from others.
type frame struct {
	mean []float64
	root [][]float64
	free []int
}

func newFrame(points [][]float64) frame {
	ones := slices.Repeat([]float64{1}, len(points))
	f := frame{mean: weightedMean(points, ones)}
	for j, first := range points[0] { // a rounded mean would make a constant seem to vary
		if !slices.ContainsFunc(points, func(point []float64) bool { return point[j] != first }) {
			f.mean[j] = first
		}
	}
	f.root, f.free = factor(scatter(points, ones, f.mean))
	return f
}

func (f frame) whiten(points [][]float64) [][]float64 {
	white := newMatrix(len(points), len(f.free))
	r := make([]float64, len(f.mean))
	for i, point := range points {
		solve(f.root, floats.SubTo(r, point, f.mean))
		for k, j := range f.free {
			white[i][k] = r[j]
		}
	}
	return white
}

// logVolume is what a point's log density loses on leaving the frame.
func (f frame) logVolume() float64 {
	sum := 0.0
	for _, j := range f.free {
		sum += math.Log(f.root[j][j])
	}
	return sum
}

// direction maps a vector, not a point, out of the frame.
func (f frame) direction(white []float64) []float64 {
	x := make([]float64, len(f.mean))
	for k, value := range white {
		x[f.free[k]] = value
	}
	multiply(f.root, x)
	return x
}

// restore maps a law out of the frame.
func (f frame) restore(white *Law) Law {
	l := Law{Mixing: white.Mixing, Mu: f.direction(white.Mu), Gamma: f.direction(white.Gamma)}
	floats.Add(l.Mu, f.mean)
	whiteRoot, _ := factor(white.Sigma)
	root := newMatrix(len(f.mean), len(f.free))
	for k := range f.free {
		column := make([]float64, len(f.free))
		for i := k; i < len(column); i++ {
			column[i] = whiteRoot[i][k]
		}
		for i, value := range f.direction(column) {
			root[i][k] = value
		}
	}
	l.Sigma = gram(root)
	return l
}
