package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const logSqrt2Pi = 0.918938533204672741780329736406

var normalFamily = &Family{
	name:  "normal",
	title: "normal",
	law:   func([]float64) Law { return normal{} },
	logLikelihood: func(_, z, dz, _ []float64) float64 {
		squares := 0.0
		for i, x := range z {
			squares += x * x
			dz[i] = -x
		}
		return -squares/2 - float64(len(z))*logSqrt2Pi
	},
}

type normal struct{}

func (normal) LogPDF(x float64) float64 { return -x*x/2 - logSqrt2Pi }
func (normal) CDF(x float64) float64    { return math.Erfc(-x/math.Sqrt2) / 2 }

func (normal) Quantile(p float64) float64 {
	if x, outside := quantileLimit(p); outside {
		return x
	}
	return mathext.NormalQuantile(p)
}

func (n normal) UpperMean(p float64) float64 { return math.Exp(n.LogPDF(n.Quantile(p))) / (1 - p) }
func (n normal) LowerMean(p float64) float64 { return -math.Exp(n.LogPDF(n.Quantile(p))) / p }
