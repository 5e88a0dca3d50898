package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

var powerParam = Param{Name: "g", Min: 0.3, Max: 20, Start: 1.5}

var gedFamily = &Family{
	name:   "ged",
	title:  "generalised error",
	params: []Param{powerParam},
	law:    func(s []float64) Law { return newSEP(s[0], 0) },
	logLikelihood: func(s, z, dz, ds []float64) (sum float64) {
		sum, ds[0], _ = sepLikelihood(s[0], 0, z, dz)
		return sum
	},
}

var sepFamily = &Family{
	name:   "sep",
	title:  "skewed exponential power",
	params: []Param{powerParam, {Name: "epsilon", Min: -0.995, Max: 0.995}},
	law:    func(s []float64) Law { return newSEP(s[0], s[1]) },
	logLikelihood: func(s, z, dz, ds []float64) (sum float64) {
		sum, ds[0], ds[1] = sepLikelihood(s[0], s[1], z, dz)
		return sum
	},
}

// expPower has the density exp(-|x|^g) / (2 Γ(1+1/g)), so |X|^g is Gamma(1/g).
type expPower struct{ g float64 }

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// absMoment returns E|X|^r.
func (e expPower) absMoment(r float64) float64 {
	return math.Exp(logGamma((r+1)/e.g) - logGamma(1/e.g))
}

// absMomentSlope returns the derivative of ln E|X|^r in g.
func (e expPower) absMomentSlope(r float64) float64 {
	return (mathext.Digamma(1/e.g) - (r+1)*mathext.Digamma((r+1)/e.g)) / (e.g * e.g)
}

func (e expPower) logPDF(x float64) float64 {
	return -math.Pow(x, e.g) - math.Ln2 - logGamma(1+1/e.g)
}

// gammaTail returns the probability that a Gamma(shape) variable exceeds x^g.
func (e expPower) gammaTail(shape, x float64) float64 {
	switch y := math.Pow(x, e.g); {
	case math.IsNaN(y):
		return y
	case math.IsInf(y, 1):
		return 0
	default:
		return mathext.GammaIncRegComp(shape, y)
	}
}

func (e expPower) tail(x float64) float64       { return e.gammaTail(1/e.g, x) / 2 }
func (e expPower) tailMoment(x float64) float64 { return e.absMoment(1) * e.gammaTail(2/e.g, x) / 2 }

func (e expPower) tailQuantile(q float64) float64 {
	return math.Pow(mathext.GammaIncRegCompInv(1/e.g, 2*q), 1/e.g)
}

func newSEP(g, epsilon float64) twoPiece {
	base := expPower{g}
	d1, d2 := base.absMoment(1), base.absMoment(2)
	rho := 1 / math.Sqrt((1+3*epsilon*epsilon)*d2-4*epsilon*epsilon*d1*d1)
	return twoPiece{base: base, mode: 2 * epsilon * rho * d1, left: (1 + epsilon) * rho, right: (1 - epsilon) * rho}
}

func sepLikelihood(g, epsilon float64, z, dz []float64) (sum, dG, dEpsilon float64) {
	law, base := newSEP(g, epsilon), expPower{g}
	var powers, leftPowers, powerLogs, byMode float64
	for i, x := range z {
		offset, scale := x-law.mode, law.right
		if offset == 0 { // a cusp when g <= 1: take the slope midway between its sides
			dz[i] = 0
			continue
		}
		if offset < 0 {
			scale = -law.left
		}
		logU := math.Log(offset / scale)
		power := math.Exp(g * logU)
		powers += power
		powerLogs += power * logU
		if offset < 0 {
			leftPowers += power
		}
		dz[i] = -g * power / offset
		byMode -= dz[i]
	}
	n, rho := float64(len(z)), (law.left+law.right)/2
	d1, d2 := base.absMoment(1), base.absMoment(2)
	slope1, slope2 := base.absMomentSlope(1), base.absMomentSlope(2)
	logRhoG := -rho * rho / 2 * ((1+3*epsilon*epsilon)*d2*slope2 - 8*epsilon*epsilon*d1*d1*slope1)
	logRhoEpsilon := -rho * rho * epsilon * (3*d2 - 4*d1*d1)
	byLogRho := g*powers - n + byMode*law.mode

	sum = n*(base.logPDF(0)-math.Log(rho)) - powers
	dG = byLogRho*logRhoG + byMode*law.mode*slope1 + n*mathext.Digamma(1+1/g)/(g*g) - powerLogs
	dEpsilon = byLogRho*logRhoEpsilon + byMode*2*rho*d1 + g*(leftPowers/(1+epsilon)-(powers-leftPowers)/(1-epsilon))
	return sum, dG, dEpsilon
}
