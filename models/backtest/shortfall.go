package backtest

import (
	"math"
	"math/rand/v2"
)

// replicates is how many histories are simulated from the forecasts themselves,
// to give the tests of expected shortfall their p-values. The normal limits of
// these statistics reject far too often when few violations are expected.
const replicates = 3999

// A tailDraw is one replicate's outcome for one forecast. Only outcomes above
// the lowest level matter, so only those are drawn.
type tailDraw struct {
	replicate int32
	// survival is 1 - rank, and surprise the outcome less the forecast's mean.
	survival, surprise float32
}

func drawTail(quantile func(p float64) float64, mean, level float64, rng *rand.Rand) []tailDraw {
	tail := 1 - level
	draws := make([]tailDraw, 0, int(1.2*tail*replicates))
	// The gaps between the replicates that violate the level are geometric.
	gap := func() float64 { return math.Floor(rng.ExpFloat64() / -math.Log(level)) }
	for i := gap(); i < replicates; i += 1 + gap() {
		survival := max(tail*rng.Float64(), 1e-12)
		draws = append(draws, tailDraw{int32(i), float32(survival), float32(quantile(1-survival) - mean)})
	}
	return draws
}

// shortfalls sums up one history's violations of one level.
type shortfalls struct {
	// count is the number of terms in ratio.
	count int
	// depth adds up how far each rank lies into the tail, from 0 to 1, and ratio
	// each outcome over its expected shortfall, both less the forecast's mean.
	depth, ratio float64
}

func (s *shortfalls) add(depth, surprise, perShortfall float64) {
	s.depth += depth
	if perShortfall > 0 {
		s.count++
		s.ratio += surprise * perShortfall
	}
}

// spectralES is Thibault and Bondon's Z for expected shortfall.
func (s shortfalls) spectralES(n, tail float64) float64 {
	return math.Sqrt(3*n) * (2*s.depth/n - tail) / math.Sqrt(tail*(4-3*tail))
}

// z1 and z2 are the statistics of Acerbi and Szekely (2014), with the sign
// turned so that they are positive when risk is understated.
func (s shortfalls) z1() float64                { return s.ratio/float64(s.count) - 1 }
func (s shortfalls) z2(n, tail float64) float64 { return s.ratio/(n*tail) - 1 }

// shortfallTests tests the expected shortfall of the forecasts' i-th level.
func shortfallTests(forecasts []Forecast, i int, level, side float64) (spectralES, z1, z2 Test) {
	n, tail := float64(len(forecasts)), 1-level
	spread := 0.0 // the number of forecasts that are more than a point
	var observed shortfalls
	simulated := make([]shortfalls, replicates)
	for _, f := range forecasts {
		// A forecast that sits wholly on a model's bound has no shortfall to divide by.
		perShortfall := 0.0
		if shortfall := side * (f.ES[i] - f.Mean); shortfall > 1e-12*math.Abs(f.Mean) {
			perShortfall = 1 / shortfall
			spread++
		}
		if f.Violated[i] {
			observed.add(max(f.Rank-level, 0)/tail, side*(f.Outcome-f.Mean), perShortfall)
		}
		for _, draw := range f.draws {
			if survival := float64(draw.survival); survival < tail {
				simulated[draw.replicate].add(1-survival/tail, float64(draw.surprise), perShortfall)
			}
		}
	}
	test := func(statistic func(shortfalls) float64, twoSided bool) Test {
		return simulatedTest(observed, simulated, statistic, twoSided)
	}
	return test(func(s shortfalls) float64 { return s.spectralES(n, tail) }, true),
		test(shortfalls.z1, false),
		test(func(s shortfalls) float64 { return s.z2(spread, tail) }, false)
}

// simulatedTest places the observed statistic among the simulated ones that are
// defined. A one-sided test rejects large values.
func simulatedTest(observed shortfalls, simulated []shortfalls, statistic func(shortfalls) float64, twoSided bool) Test {
	value := statistic(observed)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return undefined
	}
	defined, atLeast, atMost := 1.0, 1.0, 1.0
	for _, s := range simulated {
		other := statistic(s)
		if !math.IsNaN(other) {
			defined++
		}
		if other >= value {
			atLeast++
		}
		if other <= value {
			atMost++
		}
	}
	if twoSided {
		return Test{value, min(2*min(atLeast, atMost)/defined, 1)}
	}
	return Test{value, atLeast / defined}
}
