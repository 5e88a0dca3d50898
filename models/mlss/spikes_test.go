package mlss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/models/evt"
)

// spiky returns unit noise plus spikes that come on 2% of days, and their jumps.
func spiky(days int, decay float64, excess evt.GPD) (y, jumps []float64) {
	rng := rand.New(rand.NewPCG(3, 4))
	y, jumps = make([]float64, days), make([]float64, days)
	height := 0.0
	for n := range y {
		if rng.Float64() < 0.02 {
			jumps[n] = 5 + excess.Quantile(rng.Float64())
		}
		height = decay*height + jumps[n]
		y[n] = height + rng.NormFloat64()
	}
	return y, jumps
}

func TestSpikesAreRecovered(t *testing.T) {
	truth := evt.GPD{Xi: 0.3, Sigma: 30}
	y, jumps := spiky(60000, math.Exp(-1), truth)
	s := fitSpikes(y, 0, Options{})
	if rate := -math.Log(s.Decay); math.Abs(rate-1) > 0.03 {
		t.Errorf("decay rate %v, want 1", rate)
	}
	// The threshold sits in the noise, so only sizes well above it can agree.
	found, _ := s.extract(y, false)
	share := float64(floats.Count(func(x float64) bool { return x > 0 }, found)) / float64(len(y))
	for _, p := range []float64{0.5, 0.9, 0.99} {
		if got, want := s.size(1-(1-p)*0.02/share), 5+truth.Quantile(p); math.Abs(got/want-1) > 0.2 {
			t.Errorf("the %v quantile of sizes is %v, want %v", p, got, want)
		}
	}
	for n, want := range jumps {
		if want > 10 && math.Abs(found[n]-want) > 6 {
			t.Errorf("day %d: jump %v, want %v", n, found[n], want)
		}
	}
}

func TestPublishedDecayIsTheLargestFall(t *testing.T) {
	y := make([]float64, 200)
	copy(y[50:], []float64{100, 20})
	copy(y[90:], []float64{100, 30})
	copy(y[130:], []float64{100, 35})
	copy(y[150:], []float64{100, -5}) // no exponential falls below zero
	copy(y[170:], []float64{100, 35})
	if published, median := LargestFall.estimate(y), MedianFall.estimate(y); published != 0.2 || median != 0.3 {
		t.Errorf("published %v and median %v, want 0.2 and 0.3", published, median)
	}
}

func TestASpikeEndsWithThePrice(t *testing.T) {
	s := Spikes{Decay: 0.5, Threshold: 10, Level: 2}
	y := []float64{2, 102, 42, 2, -40, 2}
	for plain, want := range map[bool][]float64{true: {0, 100, 50, 25, 12.5, 6.25 + 21}, false: {0, 100, 40, 0, 0, 0}} {
		if _, spike := s.extract(y, plain); !slices.Equal(spike, want) {
			t.Errorf("plain %v: spike %v, want %v", plain, spike, want)
		}
	}
}

func TestFallbacksKeepTheMeanExcess(t *testing.T) {
	wild := make([]float64, 30)
	for i := range wild {
		wild[i] = evt.GPD{Xi: 2, Sigma: 1}.Quantile((float64(i) + 0.5) / 30)
	}
	for wantXi, excesses := range map[float64][]float64{0: {1, 2, 6}, maxXi: wild, minXi: floats.Span(make([]float64, 30), 1, 30)} {
		law := fitExcesses(excesses, evt.LikelihoodMoment)
		if mean := floats.Sum(excesses) / float64(len(excesses)); law.Xi != wantXi || math.Abs(law.Mean()/mean-1) > 1e-12 {
			t.Errorf("%+v, want xi %v and mean %v", law, wantXi, mean)
		}
	}
}
