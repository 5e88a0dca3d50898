package dist

import "math"

var jsuFamily = &Family{
	name:          "jsu",
	title:         "Johnson's SU",
	params:        []Param{{Name: "gamma", Min: -20, Max: 20}, {Name: "delta", Min: 0.4, Max: 50, Start: 1.6}},
	law:           func(s []float64) Law { return newJohnson(s[0], s[1]) },
	logLikelihood: johnsonLikelihood,
}

// johnson is (Y - mean)/sd, for Y = sinh((N-gamma)/delta) and N standard normal.
type johnson struct{ gamma, delta, mean, sd float64 }

func newJohnson(gamma, delta float64) johnson {
	v, o := 1/(delta*delta), gamma/delta
	return johnson{
		gamma: gamma,
		delta: delta,
		mean:  -math.Exp(v/2) * math.Sinh(o),
		sd:    math.Sqrt(math.Expm1(v) * (math.Exp(v)*math.Cosh(2*o) + 1) / 2),
	}
}

// score returns the value of N that gives x.
func (j johnson) score(x float64) float64 { return j.gamma + j.delta*math.Asinh(j.mean+j.sd*x) }

func (j johnson) LogPDF(x float64) float64 {
	return normal{}.LogPDF(j.score(x)) + math.Log(j.sd*j.delta/math.Hypot(1, j.mean+j.sd*x))
}

func (j johnson) CDF(x float64) float64 { return normal{}.CDF(j.score(x)) }

func (j johnson) Quantile(p float64) float64 {
	return (math.Sinh((normal{}.Quantile(p)-j.gamma)/j.delta) - j.mean) / j.sd
}

// tailMean returns the mean above (side 1) or below (side -1) Quantile(p), from
// E[exp(kN); N > n] = exp(k²/2) Φ(k-n).
func (j johnson) tailMean(p, side float64) float64 {
	n, k, phi := normal{}.Quantile(p), 1/j.delta, normal{}.CDF
	moment := math.Exp(k*k/2) * (math.Exp(-j.gamma*k)*phi(side*(k-n)) - math.Exp(j.gamma*k)*phi(side*(-k-n))) / 2
	return (moment/phi(-side*n) - j.mean) / j.sd
}

func (j johnson) UpperMean(p float64) float64 { return j.tailMean(p, 1) }
func (j johnson) LowerMean(p float64) float64 { return j.tailMean(p, -1) }

func johnsonLikelihood(shapes, z, dz, dShapes []float64) float64 {
	j := newJohnson(shapes[0], shapes[1])
	logs := newLogSum()
	var squares, byMean, bySD, byGamma, byDelta float64
	for i, x := range z {
		y := j.mean + j.sd*x
		q := 1 + y*y
		root := math.Sqrt(q)
		arc := math.Copysign(math.Log(math.Abs(y)+root), y)
		n := j.gamma + j.delta*arc
		logs.add(q)
		squares += n * n
		byY := -(y/root + n*j.delta) / root
		dz[i] = byY * j.sd
		byMean += byY
		bySD += byY * x
		byGamma -= n
		byDelta -= n * arc
	}
	count := float64(len(z))
	// The mean and sd depend on the shapes through v = 1/delta² and o = gamma/delta.
	v, o := 1/(j.delta*j.delta), j.gamma/j.delta
	w := math.Exp(v)
	spread := w*math.Cosh(2*o) + 1
	byLogSD := bySD*j.sd + count
	byO := -byMean*math.Sqrt(w)*math.Cosh(o) + byLogSD*w*math.Sinh(2*o)/spread
	byV := (byMean*j.mean + byLogSD*(w/math.Expm1(v)+1-1/spread)) / 2
	dShapes[0] = byGamma + byO/j.delta
	dShapes[1] = byDelta + (count-byO*o-2*byV*v)/j.delta
	return count*(math.Log(j.sd*j.delta)-logSqrt2Pi) - (squares+logs.total())/2
}
