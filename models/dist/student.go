package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

var nuParam = Param{Name: "nu", Min: 2.05, Max: 500, Start: 6}

var tFamily = &Family{
	name:   "t",
	title:  "Student's t",
	params: []Param{nuParam},
	law:    func(s []float64) Law { return Hansen(s[0], 0) },
	logLikelihood: func(s, z, dz, ds []float64) (sum float64) {
		sum, ds[0], _ = hansenLikelihood(s[0], 0, z, dz)
		return sum
	},
}

var hansenFamily = &Family{
	name:   "hansen",
	title:  "Hansen's skewed t",
	params: []Param{nuParam, {Name: "lambda", Min: -0.995, Max: 0.995}},
	law:    func(s []float64) Law { return Hansen(s[0], s[1]) },
	logLikelihood: func(s, z, dz, ds []float64) (sum float64) {
		sum, ds[0], ds[1] = hansenLikelihood(s[0], s[1], z, dz)
		return sum
	},
}

// Fernandez and Steel's law is Hansen's with another parameter for the skew.
var fsFamily = &Family{
	name:   "fs",
	title:  "Fernandez and Steel's skewed t",
	params: []Param{nuParam, {Name: "skew", Min: 0.05, Max: 20, Start: 1}},
	law:    func(s []float64) Law { return Hansen(s[0], 1-2/(s[1]*s[1]+1)) },
	logLikelihood: func(s, z, dz, ds []float64) (sum float64) {
		q := s[1]*s[1] + 1
		sum, ds[0], ds[1] = hansenLikelihood(s[0], 1-2/q, z, dz)
		ds[1] *= 4 * s[1] / (q * q)
		return sum
	},
}

// Hansen returns Hansen's (1994) skewed t, for nu > 2 and |lambda| < 1. Unlike
// [Family.New] it checks neither: it serves models whose shapes change daily.
func Hansen(nu, lambda float64) Law {
	h := newHansenTerms(nu, lambda)
	return twoPiece{base: unitT{nu: nu, c: h.c}, mode: -h.a / h.b, left: (1 - lambda) / h.b, right: (1 + lambda) / h.b}
}

// HansenScore returns the log density of Hansen(nu, lambda) at z, and its
// derivatives in z, nu and lambda. It allocates nothing.
func HansenScore(nu, lambda, z float64) (logPDF, dz, dNu, dLambda float64) {
	var slope [1]float64
	logPDF, dNu, dLambda = hansenLikelihood(nu, lambda, []float64{z}, slope[:])
	return logPDF, slope[0], dNu, dLambda
}

// hansenTerms holds the constants of Hansen's density,
//
//	b * c * (1 + u*u/(nu-2))^(-(nu+1)/2),  u = (b*z + a) / (1 ± lambda),
//
// and their derivatives in the shapes.
type hansenTerms struct {
	a, b, c          float64
	aNu, bNu, logCNu float64
	aLambda, bLambda float64
}

func newHansenTerms(nu, lambda float64) hansenTerms {
	ratio, logRatioSlope := halfGammaRatio(nu / 2)
	var h hansenTerms
	h.c = ratio / math.Sqrt(math.Pi*(nu-2))
	h.logCNu = (logRatioSlope - 1/(nu-2)) / 2
	h.aLambda = 4 * h.c * (nu - 2) / (nu - 1)
	h.a = lambda * h.aLambda
	h.aNu = h.a * (h.logCNu + 1/((nu-2)*(nu-1)))
	h.b = math.Sqrt(1 + 3*lambda*lambda - h.a*h.a)
	h.bNu = -h.a * h.aNu / h.b
	h.bLambda = (3*lambda - h.a*h.aLambda) / h.b
	return h
}

func hansenLikelihood(nu, lambda float64, z, dz []float64) (sum, dNu, dLambda float64) {
	h := newHansenTerms(nu, lambda)
	sides := [2]struct{ inverse, stretch float64 }{{1 / (1 + lambda), 1 / (1 + lambda)}, {1 / (1 - lambda), -1 / (1 - lambda)}}
	width := 1 / (nu - 2)
	logs := newLogSum()
	// The log density's derivatives in a, b, ln u and lambda's scale, summed.
	var byA, byB, byLogU, byScale float64
	for i, x := range z {
		centred := h.b*x + h.a
		side := &sides[math.Float64bits(centred)>>63] // a branch here would be mispredicted half the time
		u := centred * side.inverse
		q := 1 + u*u*width
		logs.add(q)
		byU := -(nu + 1) * width * u / q
		slope := byU * side.inverse
		dz[i] = slope * h.b
		byA += slope
		byB += slope * x
		byLogU += byU * u
		byScale += byU * u * side.stretch
	}
	n, logQ := float64(len(z)), logs.total()
	byB += n / h.b
	sum = n*math.Log(h.b*h.c) - (nu+1)/2*logQ
	dNu = byA*h.aNu + byB*h.bNu + n*h.logCNu - (logQ+byLogU*width)/2
	dLambda = byA*h.aLambda + byB*h.bLambda - byScale
	return sum, dNu, dLambda
}

// halfGammaRatio returns Γ(x+1/2)/Γ(x) and the derivative of its logarithm, for
// x > 0. It steps x up to where the ratio's asymptotic series is exact to
// rounding, at a fraction of the cost of two log-gamma and two digamma calls.
func halfGammaRatio(x float64) (ratio, logSlope float64) {
	above, below := 1.0, 1.0
	for ; x < 10; x++ {
		above, below = above*x, below*(x+0.5)
		logSlope += 0.5 / (x * (x + 0.5))
	}
	r := 1 / x
	s := r * r
	series := r * (-1.0/8 + s*(1.0/192+s*(-1.0/640+s*(17.0/14336+s*(-31.0/18432+s*691.0/180224)))))
	logSlope += r/2 + s*(1.0/8+s*(-1.0/64+s*(1.0/128+s*(-17.0/2048+s*(31.0/2048-s*691.0/16384)))))
	return above / below * math.Sqrt(x) * math.Exp(series), logSlope
}

// unitT is Student's t scaled to variance 1; c is its density at 0.
type unitT struct{ nu, c float64 }

func (t unitT) logPDF(x float64) float64 {
	return math.Log(t.c) - (t.nu+1)/2*math.Log1p(x*x/(t.nu-2))
}

func (t unitT) tail(x float64) float64 {
	if x*x < t.nu-2 && x < 1.5 { // the other form's argument would be too near 1
		return (1 - mathext.RegIncBeta(0.5, t.nu/2, x*x/(t.nu-2+x*x))) / 2
	}
	return mathext.RegIncBeta(t.nu/2, 0.5, (t.nu-2)/(t.nu-2+x*x)) / 2
}

// tailQuantile is where simulation with daily shapes spends its time. From a
// normalising approximation, one or two third-order steps do the work of the
// general inverse, which is left for the far tail.
func (t unitT) tailQuantile(q float64) float64 {
	if q > 1e-3 {
		score := mathext.NormalQuantile(q) / (t.nu - 1 + 0.5/t.nu)
		x := math.Sqrt((t.nu - 2) * math.Expm1(score*score*(t.nu-1.5+1/t.nu)))
		for range 8 {
			step, square := (t.tail(x)-q)/math.Exp(t.logPDF(x)), t.nu-2+x*x
			x = max(x+step*(1+step*x*(t.nu+1)/(2*square)), 0)
			if step*step*(t.nu+1) < 1e-8*square { // the error left is about the step cubed
				return x
			}
		}
	}
	y := mathext.InvRegIncBeta(t.nu/2, 0.5, 2*q)
	return math.Sqrt((t.nu - 2) * (1 - y) / y)
}

func (t unitT) tailMoment(x float64) float64 {
	return (t.nu - 2 + x*x) / (t.nu - 1) * math.Exp(t.logPDF(x))
}
