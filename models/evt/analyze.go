package evt

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/warn"
)

// Options steer Analyze. The zero value is ready to use.
type Options struct {
	// Levels are confidence levels between 0 and 1. Nil means DefaultLevels.
	Levels    []float64
	Estimator Estimator
	// Threshold is chosen automatically if nil.
	Threshold *float64
}

// DefaultLevels returns the confidence levels used where none are given.
func DefaultLevels() []float64 { return []float64{0.90, 0.92, 0.95, 0.99, 0.999} }

// Validate reports the first option that is out of range.
func (o Options) Validate() error {
	for _, level := range o.Levels {
		if !(level > 0 && level < 1) {
			return invalid.Errorf("the level %v is not between 0 and 1: write 95%% as 0.95", level)
		}
	}
	if o.Threshold != nil && (math.IsNaN(*o.Threshold) || math.IsInf(*o.Threshold, 0)) {
		return invalid.Errorf("the threshold is %v: give a finite number, or none for an automatic one", *o.Threshold)
	}
	return o.Estimator.Validate()
}

// Risk holds the measures at one confidence level.
type Risk struct {
	Level float64
	// VaR and CVaR use the fitted tail; without one they are empirical.
	VaR, CVaR                   float64
	VaRInterval, CVaRInterval   Interval
	EmpiricalVaR, EmpiricalCVaR float64
	// NormalVaR and NormalCVaR assume a normal law with the sample's mean and
	// standard deviation.
	NormalVaR, NormalCVaR float64
}

// An Analysis describes the upper tail of a sample of losses.
type Analysis struct {
	N                      int
	Mean, StdDev, Min, Max float64
	Risk                   []Risk
	Estimator              Estimator
	// Tail is nil where none fits; a warning then says why.
	Tail *Tail
	// Candidates lists the automatic choice's thresholds, from the lowest.
	Candidates []Candidate
	MeanExcess []Excess
	// Warnings are sentences. WarningKinds gives each a stable name, such as "tail.heavy".
	Warnings, WarningKinds []string
}

// maxMagnitude keeps sums of squares finite.
const maxMagnitude = 1e100

// Analyze fits the upper tail of losses and measures risk at each level.
func Analyze(ctx context.Context, losses []float64, o Options) (*Analysis, error) {
	a, sorted, err := withoutIntervals(losses, o)
	if err != nil {
		return nil, err
	}
	if err := a.addIntervals(ctx, sorted); err != nil {
		return nil, err
	}
	a.warnOfThinLevels()
	return a, nil
}

// Measure returns the Risk that Analyze does, without the intervals, which can take most of its time.
func Measure(losses []float64, o Options) ([]Risk, error) {
	a, _, err := withoutIntervals(losses, o)
	if err != nil {
		return nil, err
	}
	return a.Risk, nil
}

func withoutIntervals(losses []float64, o Options) (a *Analysis, sorted []float64, err error) {
	if err := o.Validate(); err != nil {
		return nil, nil, err
	}
	if len(losses) == 0 {
		return nil, nil, invalid.Errorf("there are no losses to analyse")
	}
	if i := slices.IndexFunc(losses, func(x float64) bool { return !(math.Abs(x) < maxMagnitude) }); i >= 0 {
		return nil, nil, invalid.Errorf("loss %d is %v: give a finite number below %g in size", i+1, losses[i], maxMagnitude)
	}
	levels := o.Levels
	if len(levels) == 0 {
		levels = DefaultLevels()
	}
	sorted = slices.Clone(losses)
	slices.Sort(sorted)
	a = &Analysis{N: len(sorted), Min: sorted[0], Max: sorted[len(sorted)-1], Estimator: cmp.Or(o.Estimator, LikelihoodMoment)}
	if a.Mean, a.StdDev = stat.MeanStdDev(sorted, nil); a.Min == a.Max {
		a.Mean, a.StdDev = a.Min, 0
	}
	a.fitTail(sorted, o.Threshold)
	for _, level := range levels {
		a.Risk = append(a.Risk, a.measure(sorted, level))
	}
	return a, sorted, nil
}

func (a *Analysis) warnf(kind warn.Kind, format string, args ...any) {
	a.WarningKinds = append(a.WarningKinds, string(kind))
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

func (a *Analysis) fitTail(sorted []float64, threshold *float64) {
	a.Candidates, a.MeanExcess = candidates(sorted, a.Estimator), meanExcesses(sorted)
	tail, err := choose(a.Candidates, a.N)
	if threshold != nil {
		tail, err = FitTail(sorted, *threshold, a.Estimator)
	}
	if err != nil {
		a.warnf(warn.NoTail, "No Pareto tail was fitted, so VaR and CVaR are empirical: %v.", err)
		return
	}
	a.Tail = &tail
	switch {
	case tail.Xi >= 1:
		a.warnf(warn.HeavyTail, "The tail's shape xi is %.2f. At 1 or more it has no finite mean, so EVT CVaR is infinite; read the empirical CVaR as a floor.", tail.Xi)
	case tail.Xi >= 0.5:
		a.warnf(warn.HeavyTail, "The tail's shape xi is %.2f. At 0.5 or more it has no finite variance, so CVaR converges slowly and its interval may be too narrow.", tail.Xi)
	}
	switch misfit := tail.andersonDarling(excessesOver(sorted, tail.Threshold)); {
	case tail.Survival(a.Max-tail.Threshold) == 0:
		a.warnf(warn.PoorTail, "The fitted tail ends at %.6g, below the largest loss, %.6g: try the lme estimator.", tail.Threshold-tail.Sigma/tail.Xi, a.Max)
	case threshold != nil && misfit >= maxAndersonDarling:
		a.warnf(warn.PoorTail, "The tail fits poorly above the given threshold (Anderson-Darling %.2f, against a limit of %v): try a higher or an automatic one.", misfit, maxAndersonDarling)
	}
	if a.Estimator == WeightedMoments {
		a.warnf(warn.PoorTail, "The pwm estimator never gives xi of 1 or more, so it understates a very heavy tail: check it against lme.")
	}
}

func (a *Analysis) measure(sorted []float64, level float64) Risk {
	r := Risk{Level: level}
	r.VaR, r.CVaR = sample{sorted, a.N}.measure(a.Tail, level)
	r.EmpiricalVaR, r.EmpiricalCVaR = Empirical(sorted, level)
	z := distuv.UnitNormal.Quantile(level)
	r.NormalVaR = a.Mean + a.StdDev*z
	r.NormalCVaR = a.Mean + a.StdDev*distuv.UnitNormal.Prob(z)/(1-level)
	return r
}

func (a *Analysis) addIntervals(ctx context.Context, sorted []float64) error {
	var thin []*Risk
	var thinLevels []float64
	for i := range a.Risk {
		r := &a.Risk[i]
		if asymptotic(a.N, r.Level) {
			r.VaRInterval, r.CVaRInterval = orderInterval(sorted, r.Level), hallInterval(sorted, r.Level)
		} else {
			thin, thinLevels = append(thin, r), append(thinLevels, r.Level)
		}
	}
	if thin != nil {
		valueAtRisk, cvar, err := bootstrap(ctx, sorted, a.Tail, a.Estimator, thinLevels)
		if err != nil {
			return err
		}
		for i, r := range thin {
			r.VaRInterval, r.CVaRInterval = valueAtRisk[i], cvar[i]
		}
	}
	unbounded := false
	for i := range a.Risk {
		r := &a.Risk[i]
		r.VaRInterval, r.CVaRInterval = r.VaRInterval.including(r.VaR), r.CVaRInterval.including(r.CVaR)
		unbounded = unbounded || math.IsInf(r.CVaRInterval.High, 1) && !math.IsInf(r.CVaR, 1)
	}
	if unbounded {
		a.warnf(warn.HeavyTail, "The CVaR interval has no upper end: a sample of this size cannot rule out a tail with no finite mean.")
	}
	return nil
}

func (a *Analysis) warnOfThinLevels() {
	lowest := 1.0
	for _, r := range a.Risk {
		if float64(a.N)*(1-r.Level) < 1-1e-9 {
			lowest = min(lowest, r.Level)
		}
	}
	switch {
	case lowest == 1:
	case a.Tail == nil:
		a.warnf(warn.TooFewLosses, "At level %v and above, %d losses are too few: the figures are just the largest loss, and they and their intervals understate the risk.", lowest, a.N)
	default:
		a.warnf(warn.TooFewLosses, "At level %v and above, fewer than one of the %d losses is expected beyond VaR: the EVT figures are extrapolated, and the empirical ones are just the largest loss.", lowest, a.N)
	}
}
