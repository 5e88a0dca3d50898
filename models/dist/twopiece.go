package dist

import "math"

// A symmetric law is the base of a twoPiece. Its methods take x >= 0.
type symmetric interface {
	logPDF(x float64) float64
	// tail returns the probability above x.
	tail(x float64) float64
	// tailQuantile inverts tail, for 0 < q <= 1/2.
	tailQuantile(q float64) float64
	// tailMoment returns the integral of t times the density over t > x.
	tailMoment(x float64) float64
}

// A twoPiece law stretches a symmetric density k by one scale left of its mode
// and another right of it: pdf = 2/(left+right) * k((x-mode)/scale).
type twoPiece struct {
	base              symmetric
	mode, left, right float64
}

// masses returns the probabilities left and right of the mode.
func (d twoPiece) masses() (below, above float64) {
	return d.left / (d.left + d.right), d.right / (d.left + d.right)
}

func (d twoPiece) LogPDF(x float64) float64 {
	scale := d.right
	if x < d.mode {
		scale = d.left
	}
	return math.Log(2/(d.left+d.right)) + d.base.logPDF(math.Abs(x-d.mode)/scale)
}

func (d twoPiece) CDF(x float64) float64 {
	below, above := d.masses()
	switch {
	case math.IsNaN(x):
		return x
	case x < d.mode:
		return 2 * below * d.base.tail((d.mode-x)/d.left)
	}
	return 1 - 2*above*d.base.tail((x-d.mode)/d.right)
}

func (d twoPiece) Quantile(p float64) float64 {
	if x, outside := quantileLimit(p); outside {
		return x
	}
	below, above := d.masses()
	if p < below {
		return d.mode - d.left*d.base.tailQuantile(p/(2*below))
	}
	return d.mode + d.right*d.base.tailQuantile(min((1-p)/(2*above), 0.5))
}

// upperMoment returns the integral of x times the density above Quantile(p).
// The mean is 0, so the integral below is its negative.
func (d twoPiece) upperMoment(p float64) float64 {
	below, above := d.masses()
	x := d.Quantile(p)
	if p < below {
		return 2*below*d.left*d.base.tailMoment((d.mode-x)/d.left) - p*d.mode
	}
	return 2*above*d.right*d.base.tailMoment((x-d.mode)/d.right) + (1-p)*d.mode
}

func (d twoPiece) UpperMean(p float64) float64 { return d.upperMoment(p) / (1 - p) }
func (d twoPiece) LowerMean(p float64) float64 { return -d.upperMoment(p) / p }
