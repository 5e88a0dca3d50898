package mlss

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// derive sets all that follows from the hours' estimates and the fitted window.
func (f *fitted) derive(p *parts) {
	for hour := range hours {
		f.filters[hour], _ = f.hours[hour].Kernel.discretise(0, 0)
	}
	f.lenders = newLenders(f, p)
	f.ties = fitTies(p, f.options.Plain)
	for k := range f.lenders.days {
		day := &f.lenders.days[k]
		day.centre, day.residual = (*[hours]float64)(f.ties.centres[k]), (*[hours]float64)(f.ties.residuals[k])
		day.push += f.impact(day.centre)
	}
	if !f.options.Plain {
		f.level = fitWander(p.trend.Past)
	}
	f.draws = sync.OnceValue(f.newDraws)
}

// impact is what increments add to the sum of that day's prices.
func (f *fitted) impact(increments *[hours]float64) float64 {
	var even, odd float64
	for hour := 0; hour < hours; hour += 2 {
		even += f.filters[hour].gain0 * increments[hour]
		odd += f.filters[hour+1].gain0 * increments[hour+1]
	}
	return even + odd
}

// lags sums up a day's increments for the next day: their mean, and the last
// hour's, which is next to the coming day's first.
type lags struct{ mean, last float64 }

func lagsOf(increments *[hours]float64) lags {
	return lags{mean: floats.Sum(increments[:]) / hours, last: increments[hours-1]}
}

// ties splits the increments of each day after the burn-in as
//
//	centre + onMean × lags.mean + onLast × lags.last + residual
//
// by least squares, with centre linear in the day's 48 jumps. A jump in one hour
// comes with a rise too small to count in its neighbours, and a day's prices
// carry on from the evening before; without these terms the hours drift apart.
type ties struct {
	onMean, onLast     [hours]float64
	centres, residuals [][]float64
	// typical leaves out the residuals of days with jumps so singular that the
	// regression bends to them. Those are near zero by construction, and would
	// give the joint law a false peak.
	typical [][]float64
}

const (
	// maxLeverage is the most weight that a typical day has in its own centre.
	maxLeverage = 0.5
	// maxEcho is the most of a day's increments that may live on in the next.
	maxEcho = 0.8
)

func fitTies(p *parts, plain bool) ties {
	var jumps [][]float64
	means, lasts := make([]float64, p.days()), p.hours[hours-1].increments
	for _, part := range p.hours {
		jumps = append(jumps, part.jumps[up][burnIn:], part.jumps[down][burnIn:])
		floats.AddScaled(means, 1.0/hours, part.increments)
	}
	lagged := [][]float64{means[burnIn-1 : p.days()-1], lasts[burnIn-1 : p.days()-1]}
	if plain {
		return regressIncrements(p, nil, nil)
	}
	if t := regressIncrements(p, lagged, jumps); t.echo() <= maxEcho {
		return t
	}
	return regressIncrements(p, nil, jumps)
}

// echo is the factor by which the lags shrink each day in the long term.
func (t *ties) echo() float64 {
	a, b := lagsOf(&t.onMean), lagsOf(&t.onLast)
	roots := quadraticRoots(a.mean+b.last, a.mean*b.last-a.last*b.mean)
	return max(cmplx.Abs(roots[0]), cmplx.Abs(roots[1]))
}

// regressIncrements takes either both lags or neither.
func regressIncrements(p *parts, lagged, jumps [][]float64) ties {
	days := p.days() - burnIn
	t := ties{centres: make([][]float64, days), residuals: make([][]float64, days)}
	regression := newRidge(slices.Concat(lagged, jumps))
	for k := range days {
		t.centres[k], t.residuals[k] = make([]float64, hours), make([]float64, hours)
		if regression.leverage(k) <= maxLeverage {
			t.typical = append(t.typical, t.residuals[k])
		}
	}
	for hour, part := range p.hours {
		increments := part.increments[burnIn:]
		weights, residuals := regression.fit(increments)
		centres := floats.SubTo(make([]float64, days), increments, residuals)
		if lagged != nil {
			t.onMean[hour], t.onLast[hour] = weights[0], weights[1]
			floats.AddScaled(centres, -weights[0], lagged[0])
			floats.AddScaled(centres, -weights[1], lagged[1])
		}
		for k := range days {
			t.centres[k][hour], t.residuals[k][hour] = centres[k], residuals[k]
		}
	}
	return t
}

// A wander is the level's distance from the future trend, an AR(1) that starts
// at 0. The trend is only known in hindsight; without this a scenario months long
// would be far too sure of its mean price.
type wander struct{ kept, shock float64 }

// pace is the variance of the level's daily step over that of the trend's. The
// trend is smoothed and its steps add up, so this is large; 256 forecast weekly
// means better than 64 in six markets.
const pace = 256

// fitWander gives the level the variance of the past trend.
func fitWander(trend []float64) wander {
	variance := stat.Variance(trend, nil)
	if !(variance > 0) {
		return wander{}
	}
	steps := floats.Distance(trend[1:], trend[:len(trend)-1], 2)
	share := min(pace*steps*steps/float64(len(trend)-1)/variance, 0.1)
	return wander{kept: math.Sqrt(1 - share), shock: math.Sqrt(share * variance)}
}
