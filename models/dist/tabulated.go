package dist

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/integrate/quad"
)

var legendre = func() (rule struct{ nodes, weights [10]float64 }) {
	quad.Legendre{}.FixedLocations(rule.nodes[:], rule.weights[:], 0, 1)
	return rule
}()

// A tabulated law is known by its density alone. The line is cut into panels so
// short that one Gauss-Legendre rule integrates any part of one to rounding.
// Less than 1e-25 of the mass lies beyond the last panels.
type tabulated struct {
	logPDF func(float64) float64
	edges  []float64
	// below holds the mass below each edge, and moments each panel's integral of
	// x times the density.
	below, moments []float64
}

// tabulate takes the log density of a unimodal law with mean 0 and variance 1,
// which is analytic but for the points peak ± i·sharpness.
func tabulate(logPDF func(float64) float64, peak, sharpness float64) *tabulated {
	left := panelEdges(logPDF, peak, sharpness, -1)
	slices.Reverse(left)
	t := &tabulated{logPDF: logPDF, below: []float64{0}}
	t.edges = slices.Concat(left, []float64{peak}, panelEdges(logPDF, peak, sharpness, 1))
	for i, edge := range t.edges[1:] {
		mass, moment := t.integrate(t.edges[i], edge)
		t.below, t.moments = append(t.below, t.below[i]+mass), append(t.moments, moment)
	}
	total := t.below[len(t.below)-1]
	for i := range t.below {
		t.below[i] /= total
	}
	return t
}

// panelEdges walks from peak to one side, in steps that keep away from the
// singularities and over which the log density is nearly straight.
func panelEdges(logPDF func(float64) float64, peak, sharpness, side float64) []float64 {
	var edges []float64
	x, here := peak, logPDF(peak)
	for side*x < 3 || here+2*math.Log(side*x) > -60 {
		step := side * math.Hypot(x-peak, sharpness) / 2
		next := logPDF(x + step)
		for math.Abs(next-here) > max(3, -here-80) || math.Abs(logPDF(x+step/2)-(here+next)/2) > 0.25 {
			step /= 2
			next = logPDF(x + step)
		}
		x, here = x+step, next
		edges = append(edges, x)
	}
	return edges
}

// integrate returns the integrals from a to b of the density and of x times it.
func (t *tabulated) integrate(a, b float64) (mass, moment float64) {
	for i, node := range legendre.nodes {
		x := a + (b-a)*node
		part := (b - a) * legendre.weights[i] * math.Exp(t.logPDF(x))
		mass, moment = mass+part, moment+x*part
	}
	return mass, moment
}

func (t *tabulated) LogPDF(x float64) float64 { return t.logPDF(x) }

func (t *tabulated) CDF(x float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case x <= t.edges[0]:
		return 0
	case x >= t.edges[len(t.edges)-1]:
		return 1
	}
	i := sort.SearchFloat64s(t.edges, x) - 1
	mass, _ := t.integrate(t.edges[i], x)
	return min(t.below[i]+mass, t.below[i+1])
}

func (t *tabulated) Quantile(p float64) float64 {
	if x, outside := quantileLimit(p); outside {
		return x
	}
	x, _ := t.locate(p)
	return x
}

// locate returns the quantile at 0 < p < 1 and its panel, by Newton's method.
func (t *tabulated) locate(p float64) (x float64, panel int) {
	panel = sort.SearchFloat64s(t.below, p) - 1
	a, b, wanted := t.edges[panel], t.edges[panel+1], p-t.below[panel]
	x = a + (b-a)*wanted/(t.below[panel+1]-t.below[panel])
	for range 50 {
		mass, _ := t.integrate(a, x)
		previous := x
		x = min(max(x+(wanted-mass)/math.Exp(t.logPDF(x)), a), b)
		if math.Abs(x-previous) < 1e-7*(b-a) { // the error left is about this squared
			break
		}
	}
	return x, panel
}

// split returns the integrals of x times the density below and above Quantile(p).
func (t *tabulated) split(p float64) (lower, upper float64) {
	if _, outside := quantileLimit(p); outside {
		return math.NaN(), math.NaN()
	}
	x, panel := t.locate(p)
	_, lower = t.integrate(t.edges[panel], x)
	_, upper = t.integrate(x, t.edges[panel+1])
	for i, moment := range t.moments {
		if i < panel {
			lower += moment
		} else if i > panel {
			upper += moment
		}
	}
	return lower, upper
}

func (t *tabulated) UpperMean(p float64) float64 {
	_, upper := t.split(p)
	return upper / (1 - p)
}

func (t *tabulated) LowerMean(p float64) float64 {
	lower, _ := t.split(p)
	return lower / p
}
