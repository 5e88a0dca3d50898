package backtest

import (
	"cmp"
	"slices"
)

const (
	significance = 0.05
	// minExpected is the fewest expected violations that let a model pass.
	minExpected = 5
)

// A Verdict sums up a record. It rests on four tests at each level: Kupiec,
// Independence, SpectralES and Z2. A model is rejected when a p-value is under
// 5% divided by the number of tests, so a true model is rejected in under 5% of
// histories however many levels are tested.
type Verdict string

// The verdicts. The first three reject the model; where several hold, the first does.
const (
	// Understates means that violations were too many or too large.
	Understates Verdict = "understates risk"
	// Clusters means that violations followed one another.
	Clusters Verdict = "violations cluster"
	// Overstates means that violations were too few or too small.
	Overstates Verdict = "overstates risk"
	// TooFew means that under five violations were expected at every level.
	TooFew Verdict = "too few forecasts"
	// Borderline means that a p-value is under 5%, as one of so many often is.
	Borderline Verdict = "borderline"
	// Passes means that no p-value is under 5%.
	Passes Verdict = "passes"
)

var rejections = []Verdict{Understates, Clusters, Overstates}

// Rejected reports whether the tests reject the model.
func (v Verdict) Rejected() bool { return slices.Contains(rejections, v) }

// Evidence is one test's complaint about a model.
type Evidence struct {
	// Test is "Kupiec", "independence", "spectral ES" or "Acerbi-Szekely".
	Test     string
	Level, P float64
	// Fault is the verdict that the test points to.
	Fault Verdict
}

// complaints lists what each test at one level would accuse a model of.
func (l LevelRecord) complaints(n int) []Evidence {
	direction := func(z float64) Verdict {
		if z > 0 {
			return Understates
		}
		return Overstates
	}
	list := []Evidence{
		{"Kupiec", l.Level, l.Kupiec.P, direction(l.SpectralVaR.Statistic)},
		{"spectral ES", l.Level, l.SpectralES.P, direction(l.SpectralES.Statistic)},
		{"Acerbi-Szekely", l.Level, l.Z2.P, Understates},
	}
	// The test of independence also rejects too few repeats, which harm nobody.
	if l.Repeats*n > l.Violations*l.Violations {
		list = append(list, Evidence{"independence", l.Level, l.Independence.P, Clusters})
	}
	return slices.DeleteFunc(list, func(e Evidence) bool { return !(e.P >= 0) })
}

func judge(levels []LevelRecord, n int) (Verdict, Evidence) {
	const testsPerLevel = 4
	var all []Evidence
	for _, l := range levels {
		all = append(all, l.complaints(n)...)
	}
	slices.SortStableFunc(all, func(a, b Evidence) int { return cmp.Compare(a.P, b.P) })
	for _, fault := range rejections {
		for _, e := range all {
			if e.Fault == fault && e.P < significance/float64(testsPerLevel*len(levels)) {
				return fault, e
			}
		}
	}
	switch weakest := all[0]; {
	case float64(n)*(1-levels[0].Level) < minExpected-1e-9:
		return TooFew, weakest
	case weakest.P < significance:
		return Borderline, weakest
	default:
		return Passes, weakest
	}
}
