package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/bidsim/bidsim/internal/testkit/expect"
)

func TestExp(t *testing.T) {
	exp := func(x float64) float64 {
		values := []float64{x}
		Exp(values)
		return values[0]
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 100000 {
		x := rng.NormFloat64() * []float64{0.01, 3, 150}[i%3]
		if got, want := exp(x), math.Exp(x); math.Abs(got/want-1) > 5e-16*(1+math.Abs(x)) {
			t.Fatalf("exp(%v) = %v, want %v", x, got, want)
		}
	}
	if exp(0) != 1 || exp(-1e4) != 0 || !math.IsInf(exp(1e4), 1) || !math.IsNaN(exp(math.NaN())) {
		t.Error("a special case differs from math.Exp")
	}
}

func TestTableFollowsItsQuantileFunction(t *testing.T) {
	exponential := func(p float64) float64 { return -math.Log1p(-p) }
	table := NewTable(exponential, 2048)
	for score := -6.0; score < 6; score += 0.0137 {
		if got, want := table.At(score), exponential(NormalCDF(score)); math.Abs(got-want) > 1e-5 {
			t.Fatalf("at %v: %v, want %v", score, got, want)
		}
	}
	if !Finite(table.At(40), table.At(-40)) {
		t.Error("a far score gives an infinite draw")
	}
}

func TestSampleCDFInvertsQuantile(t *testing.T) {
	expect.Always(t, func(t *rapid.T) {
		var values []float64
		for _, v := range rapid.SliceOfNDistinct(rapid.IntRange(-99, 99), 2, 30, rapid.ID).Draw(t, "values") {
			values = append(values, float64(v))
		}
		s, edge := NewSample(values), 0.501/float64(len(values))
		if p := rapid.Float64Range(edge, 1-edge).Draw(t, "p"); math.Abs(s.CDF(s.Quantile(p))-p) > 1e-12 {
			t.Fatalf("%v came back as %v", p, s.CDF(s.Quantile(p)))
		}
		if s.Quantile(0) != slices.Min(values) || s.Quantile(1) != slices.Max(values) {
			t.Fatal("the ends are not the extremes")
		}
	})
}

func TestSpread(t *testing.T) {
	if median, spread := Spread([]float64{1, 2, 4, 7, 9000}); median != 4 || math.Abs(spread-3*1.4826) > 1e-12 {
		t.Errorf("got %v and %v", median, spread)
	}
	if _, spread := Spread([]float64{5, 5, 5, 9}); spread != 2 {
		t.Errorf("mostly tied values have spread %v, want their standard deviation", spread)
	}
}

func TestTiesShareANormalScore(t *testing.T) {
	want := []float64{1.150349, 0, -1.150349, 0} // the quantiles at 7/8, 1/2 and 1/8
	if got := NormalScores([]float64{9, 4, 1, 4}); !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got %v", got)
	}
}

func TestAutoregressRecoversAnExactRule(t *testing.T) {
	rng, x, y := rand.New(rand.NewPCG(1, 1)), make([]float64, 50), make([]float64, 50)
	for i := 2; i < len(y); i++ {
		x[i] = rng.NormFloat64()
		y[i] = 2*x[i] + 0.5*y[i-1] - 0.25*y[i-2]
	}
	b, phi, residuals := Autoregress(y, [][]float64{x}, 2, 3)
	if !floats.EqualApprox(append(b, phi...), []float64{2, 0.5, -0.25}, 1e-5) || len(residuals) != 47 || floats.Norm(residuals, 2) > 1e-4 {
		t.Errorf("got %v and %v", b, phi)
	}
}

func TestWeekday(t *testing.T) {
	for _, year := range []int{1, 1969, 1970, 2025} {
		date := time.Date(year, time.March, 3, 0, 0, 0, 0, time.UTC)
		if got := Weekday(DayNumber(date)); got != date.Weekday() {
			t.Errorf("%v is a %v, not a %v", date, date.Weekday(), got)
		}
	}
}

func TestNthSmallestIsWhatSortingGives(t *testing.T) {
	values := []float64{3, -1, 7, 3, 0, 12, 3, -8, 7}
	for n, want := range slices.Sorted(slices.Values(values)) {
		if got := NthSmallest(slices.Clone(values), n); got != want {
			t.Errorf("place %d: %v, want %v", n, got, want)
		}
	}
}
