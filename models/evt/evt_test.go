package evt

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/bidsim/bidsim/internal/testkit/cputime"
	"github.com/bidsim/bidsim/internal/testkit/expect"
	"github.com/bidsim/bidsim/internal/testkit/refdata"
)

func draw(g GPD, n int, seed uint64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	values := make([]float64, n)
	for i := range values {
		values[i] = g.Quantile(rng.Float64())
	}
	return values
}

func analyze(t testing.TB, losses []float64, o Options) *Analysis {
	t.Helper()
	a, err := Analyze(context.Background(), losses, o)
	if err != nil {
		t.Fatal(err)
	}
	measured, err := Measure(losses, o)
	for i, want := range a.Risk {
		if want.VaRInterval, want.CVaRInterval = (Interval{}), (Interval{}); err != nil || measured[i] != want {
			t.Fatalf("Measure gives %+v (%v), and Analyze %+v", measured, err, want)
		}
	}
	return a
}

func TestAskariTable1(t *testing.T) {
	tail := Tail{GPD: GPD{Xi: 0.3486, Sigma: 2261.4}, Threshold: 886.1, Exceedances: 21, N: 168}
	for _, row := range [][3]float64{{0.90, 1410.8, 5163.2}, {0.92, 1978, 6033.9}, {0.95, 3327.3, 8105.3}} {
		expect.Near(t, "VaR", tail.VaR(row[0]), row[1], 0.2)
		expect.Near(t, "CVaR", tail.CVaR(row[0]), row[2], 0.2)
	}
}

func TestWangTable1(t *testing.T) {
	for threshold, tolerance := range map[float64]float64{1.2843: 0.0001, 1.30: 0.02} {
		tail := Tail{GPD: GPD{Xi: 0.174, Sigma: 0.6418}, Threshold: threshold, Exceedances: 107, N: 1197}
		expect.Near(t, "VaR 0.95", tail.VaR(0.95), 1.6767, tolerance)
		expect.Near(t, "VaR 0.99", tail.VaR(0.99), 2.9955, tolerance)
	}
}

func TestFitsMatchReference(t *testing.T) {
	samples := map[string][]float64{}
	for _, row := range refdata.Rows(t, "reference/stats/gpd_samples.csv") {
		samples[row["sample"]] = append(samples[row["sample"]], row.Float(t, "excess"))
	}
	for _, row := range refdata.Rows(t, "reference/stats/gpd_fits.csv") {
		t.Run(row["sample"]+"/"+row["method"], func(t *testing.T) {
			excesses := slices.Sorted(slices.Values(samples[row["sample"]]))
			got, err := FitGPD(excesses, Estimator(strings.TrimSuffix(row["method"], "_evd")))
			if err != nil {
				t.Fatal(err)
			}
			expect.Near(t, "xi", got.Xi, row.Float(t, "xi"), 1e-4)
			expect.Near(t, "sigma", got.Sigma, row.Float(t, "sigma"), 1e-4*got.Sigma)
			if row["anderson_darling"] != "" {
				expect.Near(t, "Anderson-Darling", got.andersonDarling(excesses), row.Float(t, "anderson_darling"), 1e-4)
			}
		})
	}
}

func TestEstimatorsRecoverTheLaw(t *testing.T) {
	for _, e := range []Estimator{LikelihoodMoment, MaximumLikelihood, WeightedMoments} {
		for _, xi := range []float64{-0.4, 0, 0.3} {
			got, err := FitGPD(draw(GPD{xi, 2}, 10000, 3), e)
			if err != nil {
				t.Fatal(e, err)
			}
			expect.Near(t, string(e)+" xi", got.Xi, xi, 0.04)
			expect.Near(t, string(e)+" sigma", got.Sigma, 2, 0.1)
		}
	}
}

func TestCVaRIsTheMeanOfVaRBeyondTheLevel(t *testing.T) {
	for _, xi := range []float64{-0.5, 0, 1e-12, 0.4} {
		tail := Tail{GPD: GPD{xi, 3}, Threshold: -7, Exceedances: 100, N: 1000}
		// Substituting level = 1 - 0.05 u^4 removes the singularity at 1.
		want := quad.Fixed(func(u float64) float64 { return 4 * u * u * u * tail.VaR(1-0.05*u*u*u*u) }, 1e-3, 1, 200, nil, 0)
		expect.Near(t, "CVaR", tail.CVaR(0.95), want, 1e-5)
		expect.Near(t, "CDF of the quantile", tail.CDF(tail.Quantile(0.3)), 0.3, 1e-12)
	}
}

func TestEmpiricalCVaRMinimisesRockafellarUryasev(t *testing.T) {
	expect.Always(t, func(t *rapid.T) {
		var sorted []float64
		for _, v := range rapid.SliceOfN(rapid.IntRange(-5, 5), 1, 60).Draw(t, "tied values") {
			sorted = append(sorted, float64(v))
		}
		slices.Sort(sorted)
		level := float64(rapid.IntRange(1, 99).Draw(t, "percent")) / 100
		want := math.Inf(1)
		for _, v := range sorted {
			sum := v
			for _, x := range sorted {
				sum += max(x-v, 0) / float64(len(sorted)) / (1 - level)
			}
			want = min(want, sum)
		}
		if _, got := Empirical(sorted, level); math.Abs(got-want) > 1e-9 {
			t.Fatalf("CVaR %v, want %v", got, want)
		}
	})
}

func TestLevelsOnBothSidesOfTheThreshold(t *testing.T) {
	law := Tail{GPD: GPD{0.2, 1}, Exceedances: 1, N: 1}
	a := analyze(t, draw(law.GPD, 200000, 1), Options{Levels: []float64{0.5, 0.95, 0.9975, 0.997501, 0.9999}})
	if a.Tail == nil || a.Tail.Exceedances != 500 {
		t.Fatalf("tail %+v, want 500 exceedances", a.Tail)
	}
	for _, r := range a.Risk {
		expect.Near(t, "VaR", r.VaR, law.VaR(r.Level), 0.08*r.VaR)
		expect.Near(t, "CVaR", r.CVaR, law.CVaR(r.Level), 0.1*r.CVaR)
	}
	expect.Near(t, "CVaR across the threshold", a.Risk[2].CVaR, a.Risk[3].CVaR, 0.01)
	expect.Near(t, "VaR below the threshold", a.Risk[1].VaR, a.Risk[1].EmpiricalVaR, 0)
	expect.Near(t, "normal CVaR", a.Risk[1].NormalCVaR, a.Mean+2.062712807507*a.StdDev, 1e-9)
}

func TestRiskFollowsShiftAndScale(t *testing.T) {
	losses := draw(GPD{0.3, 1}, 300, 2)
	base := analyze(t, losses, Options{})
	for _, scale := range []float64{0.001, 1000} {
		moved := make([]float64, len(losses))
		for i, x := range losses {
			moved[i] = scale * (x - 50)
		}
		a := analyze(t, moved, Options{})
		expect.Near(t, "xi", a.Tail.Xi, base.Tail.Xi, 1e-8)
		expect.Near(t, "CVaR", a.Risk[3].CVaR/scale+50, base.Risk[3].CVaR, 1e-7)
	}
}

func TestEdgeCasesFallBackAndSayWhy(t *testing.T) {
	capped := draw(GPD{0.2, 1}, 1000, 4)
	rounded := slices.Clone(capped)
	for i, x := range capped {
		capped[i], rounded[i] = min(x, 3), math.Floor(x/5)+float64(i/999)*100
	}
	for cause, c := range map[string]struct {
		losses    []float64
		threshold *float64
	}{
		"no value lies above": {capped, new(10.0)},
		"tied at the maximum": {capped, nil},
		"are all tied":        {make([]float64, 500), nil},
		"distinct values":     {rounded, new(0.5)},
		"takes 100 values":    {capped[:13], nil},
		"and there are 1.":    {capped[:1], nil},
	} {
		a := analyze(t, c.losses, Options{Threshold: c.threshold})
		if a.Tail != nil || !strings.Contains(a.Warnings[0], cause) {
			t.Errorf("%s: tail %v, warnings %q", cause, a.Tail, a.Warnings)
		}
		for _, r := range a.Risk {
			if r.CVaR != r.EmpiricalCVaR || r.VaR != r.EmpiricalVaR || !(r.CVaRInterval.Low <= r.CVaR && r.CVaR <= r.CVaRInterval.High) {
				t.Errorf("%s: %+v is not empirical", cause, r)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	for want, c := range map[string]struct {
		losses []float64
		o      Options
	}{
		"CVaR is infinite":   {draw(GPD{2.5, 1}, 3000, 1), Options{}},
		"no finite variance": {draw(GPD{0.7, 1}, 3000, 1), Options{Threshold: new(0.0)}},
		"below the largest":  {append(draw(GPD{-0.8, 1}, 200, 1), 2), Options{Threshold: new(0.0), Estimator: WeightedMoments}},
		"fits poorly":        {append(draw(GPD{0, 1}, 300, 1), draw(GPD{0, 300}, 300, 2)...), Options{Threshold: new(0.0)}},
		"extrapolated":       {draw(GPD{0.1, 1}, 168, 1), Options{}},
	} {
		a := analyze(t, c.losses, c.o)
		if !strings.Contains(strings.Join(a.Warnings, " "), want) {
			t.Errorf("warnings %q lack %q", a.Warnings, want)
		}
		if r := a.Risk[0]; math.IsInf(r.CVaR, 1) != (a.Tail.Xi >= 1) || math.IsInf(r.EmpiricalCVaR, 0) {
			t.Errorf("%s: xi %v with %+v", want, a.Tail.Xi, r)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for _, c := range []struct {
		losses []float64
		o      Options
	}{
		{nil, Options{}},
		{[]float64{1, math.NaN()}, Options{}},
		{[]float64{1}, Options{Levels: []float64{95}}},
		{[]float64{1}, Options{Estimator: "hill"}},
		{[]float64{1}, Options{Threshold: new(math.NaN())}},
	} {
		if _, err := Analyze(context.Background(), c.losses, c.o); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	law := Tail{GPD: GPD{0.2, 1}, Exceedances: 1, N: 1}
	const trials = 60
	for _, n := range []int{168, 20000} {
		varHits, cvarHits := 0, 0
		for seed := range uint64(trials) {
			r := analyze(t, draw(law.GPD, n, seed), Options{Levels: []float64{0.95}}).Risk[0]
			if r.VaRInterval == r.VaRInterval.including(law.VaR(0.95)) {
				varHits++
			}
			if r.CVaRInterval == r.CVaRInterval.including(law.CVaR(0.95)) {
				cvarHits++
			}
		}
		t.Logf("n %d: VaR %d and CVaR %d of %d", n, varHits, cvarHits, trials)
		if min(varHits, cvarHits) < trials*85/100 {
			t.Errorf("n %d: intervals held VaR %d and CVaR %d times in %d", n, varHits, cvarHits, trials)
		}
	}
}

func TestMeanExcessIsLinearUnderAParetoLaw(t *testing.T) {
	table := analyze(t, draw(GPD{0.2, 1}, 50000, 1), Options{}).MeanExcess
	if len(table) != 12 {
		t.Fatalf("%d thresholds, want 12", len(table))
	}
	for _, e := range table {
		expect.Near(t, "mean excess", e.Mean, (1+0.2*e.Threshold)/0.8, 4*e.StdErr)
	}
}

func BenchmarkFitGPD(b *testing.B) {
	excesses := make([]float64, 500)
	for i := range excesses {
		excesses[i] = GPD{0.3, 2}.Quantile((float64(i) + 0.5) / 500)
	}
	for _, e := range []Estimator{LikelihoodMoment, MaximumLikelihood, WeightedMoments} {
		b.Run(string(e), func(b *testing.B) {
			var fit GPD
			seconds := cputime.Of(func() {
				for b.Loop() {
					fit, _ = FitGPD(excesses, e)
				}
			})
			b.ReportMetric(1e6*seconds/float64(b.N), "CPU-us")
			b.ReportMetric(fit.Xi, "xi")
		})
	}
}
