package evt

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// The automatic threshold tries these shares of at most candidateBase values.
// Simulated losses are mixtures, so a fixed share of a large sample would reach
// far below the part that is Pareto.
var candidateShares = []float64{0.2, 0.15, 0.125, 0.1, 0.075, 0.05, 0.025, 0.015, 0.01}

const (
	candidateBase      = 2500
	minCandidateExcess = 20
	maxAndersonDarling = 0.8
	maxMeanExcessError = 0.05
)

// A Candidate is one threshold that the automatic choice weighs. Where the GPD
// holds, Xi is steady from one to the next.
type Candidate struct {
	// Tail has a NaN GPD if none could be fitted.
	Tail
	AndersonDarling float64
	// Rejection says why the threshold is unfit; it is empty for a good one.
	Rejection string
}

func candidates(sorted []float64, e Estimator) []Candidate {
	var list []Candidate
	for _, share := range candidateShares {
		count := int(share*float64(min(len(sorted), candidateBase)) + 1e-9)
		if count < minCandidateExcess {
			break
		}
		top := sorted[len(sorted)-count-1:]
		if len(list) == 0 || top[0] > list[len(list)-1].Threshold {
			list = append(list, weigh(top, len(sorted), e))
		}
	}
	return list
}

// weigh judges the threshold top[0] of a sample of n values that ends in top.
func weigh(top []float64, n int, e Estimator) Candidate {
	excesses := excessesOver(top, top[0])
	c := Candidate{
		Tail:            Tail{GPD: GPD{Xi: math.NaN(), Sigma: math.NaN()}, Threshold: top[0], Exceedances: len(excesses), N: n},
		AndersonDarling: math.NaN(),
	}
	if len(excesses) == 0 {
		c.Rejection = "the largest values are all tied, as under a price cap or with an idle plant"
		return c
	}
	gpd, err := FitGPD(excesses, e)
	if err != nil {
		c.Rejection = err.Error()
		return c
	}
	c.GPD, c.AndersonDarling = gpd, gpd.andersonDarling(excesses)
	switch {
	case gpd.Xi >= 1:
		c.Rejection = "the fitted tail has no finite mean"
	case !(c.AndersonDarling < maxAndersonDarling):
		c.Rejection = "the Anderson-Darling test rejects the fit"
	case math.Abs(gpd.Mean()/stat.Mean(excesses, nil)-1) > maxMeanExcessError:
		c.Rejection = "the fit misses the mean excess by over 5%"
	}
	return c
}

// choose takes the lowest good threshold. It accepts a tail without a finite
// mean only if every candidate has one.
func choose(list []Candidate, n int) (Tail, error) {
	if len(list) == 0 {
		return Tail{}, fmt.Errorf("choosing a threshold takes %.0f values, and there are %d", minCandidateExcess/candidateShares[0], n)
	}
	if i := slices.IndexFunc(list, func(c Candidate) bool { return c.Rejection == "" }); i >= 0 {
		return list[i].Tail, nil
	}
	if !slices.ContainsFunc(list, func(c Candidate) bool { return !(c.Xi >= 1) }) {
		return list[0].Tail, nil
	}
	if len(list) == 1 {
		return Tail{}, errors.New(list[0].Rejection)
	}
	return Tail{}, fmt.Errorf("none of %d thresholds passes (at the lowest, %s)", len(list), list[0].Rejection)
}

// above returns the part of sorted that lies strictly above threshold.
func above(sorted []float64, threshold float64) []float64 {
	return sorted[sort.Search(len(sorted), func(i int) bool { return sorted[i] > threshold }):]
}

// An Excess is the mean by which the values above Threshold exceed it. Where the
// GPD holds, that is linear in the threshold, with slope Xi/(1-Xi).
type Excess struct {
	Threshold    float64
	Exceedances  int
	Mean, StdErr float64
}

// meanExcesses spaces up to a dozen thresholds from the median to the tenth
// largest value, evenly in the logarithm of the exceedances.
func meanExcesses(sorted []float64) []Excess {
	const points, fewest = 12, 10
	var list []Excess
	most := float64(len(sorted) / 2)
	for i := 0; i < points && most >= fewest; i++ {
		count := int(math.Round(most * math.Pow(fewest/most, float64(i)/(points-1))))
		threshold := sorted[len(sorted)-count-1]
		beyond := above(sorted, threshold)
		if len(beyond) > 1 && (len(list) == 0 || threshold > list[len(list)-1].Threshold) {
			mean, sd := stat.MeanStdDev(beyond, nil)
			list = append(list, Excess{threshold, len(beyond), mean - threshold, sd / math.Sqrt(float64(len(beyond)))})
		}
	}
	return list
}
