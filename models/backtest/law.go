package backtest

import (
	"math"
	"sort"
)

// A Law is a forecast of one price. The laws of package dist are Laws.
type Law interface {
	CDF(x float64) float64
	Quantile(p float64) float64
	// UpperMean and LowerMean return the means above and below Quantile(p).
	UpperMean(p float64) float64
	LowerMean(p float64) float64
}

// negated is the law of minus the price, whose upper tail is the price's lower.
type negated struct{ law Law }

func (n negated) CDF(x float64) float64       { return 1 - n.law.CDF(-x) }
func (n negated) Quantile(p float64) float64  { return -n.law.Quantile(1 - p) }
func (n negated) UpperMean(p float64) float64 { return -n.law.LowerMean(1 - p) }
func (n negated) LowerMean(p float64) float64 { return -n.law.UpperMean(1 - p) }

// A sample is the Law of n ascending draws. Its quantiles join the points
// (i/(n+1), i-th draw) by lines: a further draw exceeds the i-th with exactly
// that probability, whereas the usual order statistic is exceeded too often.
type sample []float64

// position returns where p falls among the draws, counted from 0.
func (s sample) position(p float64) float64 { return p*float64(len(s)+1) - 1 }

func (s sample) at(position float64) float64 {
	whole, part := math.Modf(min(max(position, 0), float64(len(s)-1)))
	if part == 0 {
		return s[int(whole)]
	}
	return s[int(whole)] + part*(s[int(whole)+1]-s[int(whole)])
}

func (s sample) Quantile(p float64) float64 { return s.at(s.position(p)) }

func (s sample) CDF(x float64) float64 {
	i := sort.Search(len(s), func(i int) bool { return s[i] > x })
	switch i {
	case 0:
		return 0
	case len(s):
		return 1
	}
	return (float64(i) + (x-s[i-1])/(s[i]-s[i-1])) / float64(len(s)+1)
}

// meanBetween averages the quantiles between two probabilities.
func (s sample) meanBetween(low, high float64) float64 {
	from, to := s.position(low), s.position(high)
	first, sum := s.at(from), 0.0
	for a := from; a < to; {
		b := min(math.Floor(a)+1, to)
		sum += (b - a) * (s.at((a+b)/2) - first)
		a = b
	}
	return first + sum/(to-from)
}

func (s sample) UpperMean(p float64) float64 { return s.meanBetween(p, 1) }
func (s sample) LowerMean(p float64) float64 { return s.meanBetween(0, p) }
