package dist

import (
	"math"
	"slices"
	"sort"
)

// A tabulated law is known by its density alone. The line is cut into panels so
// short that a polynomial matches the density on each to rounding. Less than
// 1e-25 of the mass lies beyond the last panels.
type tabulated struct {
	logPDF func(float64) float64
	edges  []float64
	// below holds the mass below each edge.
	below  []float64
	panels []panel
}

// A panel holds functions of u, for x = centre + radius*u and u in [-1, 1].
type panel struct {
	centre, radius float64
	// density is that of u. mass and moment integrate it, and x times it, from -1.
	density, mass, moment series
}

func newPanel(logPDF func(float64) float64, from, to float64) panel {
	p := panel{centre: (from + to) / 2, radius: (to - from) / 2}
	var densities, moments [chebyshevNodes]float64
	for node, u := range chebyshevAt[1] {
		x := p.centre + p.radius*u
		densities[node] = p.radius * math.Exp(logPDF(x))
		moments[node] = x * densities[node]
	}
	weighted := interpolate(&moments)
	p.density = interpolate(&densities)
	p.mass, p.moment = p.density.integral(), weighted.integral()
	return p
}

// tabulate takes the log density of a unimodal law with mean 0 and variance 1,
// which is analytic but for the points peak ± i·sharpness.
func tabulate(logPDF func(float64) float64, peak, sharpness float64) *tabulated {
	left := panelEdges(logPDF, peak, sharpness, -1)
	slices.Reverse(left)
	t := &tabulated{logPDF: logPDF, below: []float64{0}}
	t.edges = slices.Concat(left, []float64{peak}, panelEdges(logPDF, peak, sharpness, 1))
	for i, edge := range t.edges[1:] {
		t.panels = append(t.panels, newPanel(logPDF, t.edges[i], edge))
		t.below = append(t.below, t.below[i]+max(t.panels[i].mass.at(1), 0))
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
	p := &t.panels[i]
	return min(t.below[i]+max(p.mass.at((x-p.centre)/p.radius), 0), t.below[i+1])
}

func (t *tabulated) Quantile(p float64) float64 {
	if x, outside := quantileLimit(p); outside {
		return x
	}
	i, u := t.locate(p)
	return t.panels[i].centre + t.panels[i].radius*u
}

// locate returns the panel of the quantile at 0 < p < 1, and its place there.
func (t *tabulated) locate(p float64) (i int, u float64) {
	i = sort.SearchFloat64s(t.below, p) - 1
	in, wanted := &t.panels[i], p-t.below[i]
	u = 2*wanted/(t.below[i+1]-t.below[i]) - 1
	for range 50 { // Newton's method
		previous := u
		u = min(max(u+(wanted-in.mass.at(u))/in.density.at(u), -1), 1)
		if math.Abs(u-previous) < 1e-7 { // the error left is about this squared
			break
		}
	}
	return i, u
}

// split returns the integrals of x times the density below and above Quantile(p).
func (t *tabulated) split(p float64) (lower, upper float64) {
	if _, outside := quantileLimit(p); outside {
		return math.NaN(), math.NaN()
	}
	at, u := t.locate(p)
	part := t.panels[at].moment.at(u)
	for i := range t.panels {
		if whole := t.panels[i].moment.at(1); i < at {
			lower += whole
		} else {
			upper += whole
		}
	}
	return lower + part, upper - part
}

func (t *tabulated) UpperMean(p float64) float64 {
	_, upper := t.split(p)
	return upper / (1 - p)
}

func (t *tabulated) LowerMean(p float64) float64 {
	lower, _ := t.split(p)
	return lower / p
}
