package study_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bidsim/bidsim/models/evt"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

// BenchmarkCVaRCoverage reports how often the 95% interval from a small run of the
// built-in study holds the CVaR of a very large one, and its mean width: as a share
// of that CVaR, and over the width that the estimates' own spread calls for.
func BenchmarkCVaRCoverage(b *testing.B) {
	const seeds, small, large = 200, 20_000, 10_000_000
	levels := []float64{0.95, 0.99}
	loaded, err := study.Load(b.Context(), "", study.Options{})
	if err != nil {
		b.Fatal(err)
	}
	s, err := sim.Calibrate(b.Context(), loaded.Sim, sim.Options{})
	if err != nil {
		b.Fatal(err)
	}
	measure := func(seed, scenarios int) []evt.Risk {
		s.Seed, s.Scenarios = uint64(seed), scenarios
		result, err := sim.Run(b.Context(), s, sim.Options{})
		if err != nil {
			b.Fatal(err)
		}
		analysis, err := evt.Analyze(b.Context(), result.Losses, evt.Options{Levels: levels})
		if err != nil {
			b.Fatal(err)
		}
		return analysis.Risk
	}
	var truth []evt.Risk
	runs := make([][]evt.Risk, seeds)
	for b.Loop() {
		truth = measure(seeds+1, large)
		for i := range runs {
			runs[i] = measure(i+1, small)
		}
	}
	for i, level := range levels {
		var estimates []float64
		cvar, covered, width := truth[i].EmpiricalCVaR, 0.0, 0.0
		for _, run := range runs {
			interval := run[i].CVaRInterval
			estimates, width = append(estimates, run[i].CVaR), width+(interval.High-interval.Low)/seeds
			if interval.Low <= cvar && cvar <= interval.High {
				covered++
			}
		}
		b.ReportMetric(cvar, fmt.Sprint("cvar@", level))
		b.ReportMetric(100*covered/seeds, fmt.Sprint("covered-pct@", level))
		b.ReportMetric(100*width/cvar, fmt.Sprint("width-pct@", level))
		b.ReportMetric(width/(2*1.96*stat.StdDev(estimates, nil)), fmt.Sprint("width/needed@", level))
	}
}
