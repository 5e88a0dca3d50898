package clearing

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/solver/highs/highstest"
	"github.com/bidsim/bidsim/internal/testkit/cputime"
	"github.com/bidsim/bidsim/internal/testkit/expect"
	"github.com/bidsim/bidsim/internal/testkit/testcase"
)

// outageHours makes up weeks of daily cycles in price and load, with every unit
// out 5% of the time for 48 hours on average, cut into runs with the same units out.
func outageHours(units, weeks int) (runs []*Hours, hours int) {
	rng := rand.New(rand.NewPCG(1, 1))
	out := make([]bool, units)
	for range weeks {
		level := 0.7 + 0.15*rng.Float64()
		for hour := range 168 {
			changed := hour == 0
			for u, wasOut := range out {
				switch chance := rng.Float64(); {
				case hour == 0:
					out[u] = chance < 0.05
				case wasOut && chance < 1.0/48 || !wasOut && chance < 0.05/0.95/48:
					out[u], changed = !wasOut, true
				}
			}
			if changed {
				runs = append(runs, &Hours{Out: slices.Clone(out)})
			}
			run, cycle := runs[len(runs)-1], math.Sin(2*math.Pi*float64(hour)/24)
			run.End++
			run.Price = append(run.Price, 28*math.Exp(0.25*cycle+0.2*rng.NormFloat64()))
			run.Load = append(run.Load, level+0.13*cycle+0.005*rng.NormFloat64())
		}
	}
	return runs, 168 * weeks
}

func largeDesign(n *grid.Network) Design {
	d := Design{Grid: expect.OK(NewGrid(context.Background(), n)), Rules: testRules, HubBus: n.ReferenceBus(), TieMW: 400}
	for _, g := range n.Generators {
		if !g.OutOfService {
			d.Units = append(d.Units, Unit{Bus: g.Bus, Cost: g.Cost.Curve(g.MinMW, g.MaxMW, 1)})
		}
	}
	d.Watch.Buses = []int{d.HubBus, n.Buses[len(n.Buses)/2].Number}
	return d
}

// clearRuns shows visit the prices of the second watched bus, run by run.
func clearRuns(tb testing.TB, d Design, runs []*Hours, visit func(prices []float64)) {
	m, c := expect.OK(New(d)), NewClearer(expect.OK(market.NewSolver(market.HiGHS, true)))
	defer c.Close()
	sheet := &Sheet{Prices: [][]float64{make([]float64, 168), make([]float64, 168)}}
	for _, run := range runs {
		sheet.Restart(run.Span, run.Price)
		if err := c.Open(m).Clear(tb.Context(), run, sheet); err != nil {
			tb.Fatal(err)
		}
		visit(sheet.Prices[1][:len(run.Price)])
	}
}

// plainPrices clears the runs on the bus-angle twin, and returns one bus's prices.
func plainPrices(plain *twin, d Design, runs []*Hours) []float64 {
	var prices []float64
	for _, run := range runs {
		for i, price := range run.Price {
			prices = append(prices, expect.OK(plain.clear(price, run.Load[i], run.Out, 0)).prices[d.Grid.BusIndex[d.Watch.Buses[1]]])
		}
	}
	return prices
}

func checkPrices(tb testing.TB, want []float64) func([]float64) {
	return func(prices []float64) {
		for i := 0; i < len(prices) && len(want) > 0; i++ {
			expect.Near(tb, "price", prices[i], want[0], 1e-4*max(1, math.Abs(want[0])))
			want = want[1:]
		}
	}
}

func TestLargeCasesMatchAPlainProgramme(t *testing.T) {
	for _, file := range []string{"pglib_opf_case118_ieee__api.m", "pglib_opf_case300_ieee.m", "case_RTS_GMLC.m", "pglib_opf_case1354_pegase.m"} {
		d := largeDesign(testcase.Read(t, file))
		runs, _ := outageHours(len(d.Units), 1)
		runs = runs[:min(len(runs), 25)]
		plain := newTwin(highstest.Library(t), d)
		clearRuns(t, d, runs, checkPrices(t, plainPrices(plain, d, runs)))
		plain.model.Close()
	}
}

func TestLandmarksSparePivotsAndChangeNoBit(t *testing.T) {
	d := largeDesign(testcase.Read(t, "pglib_opf_case300_ieee.m"))
	runs, _ := outageHours(0, 12)
	steady := &Hours{Out: make([]bool, len(d.Units))}
	for _, run := range runs {
		steady.Price, steady.Load = append(steady.Price, run.Price...), append(steady.Load, run.Load...)
	}
	// A fuel that changes too little to move a bit still leaves no landmark standing.
	restless := *steady
	restless.Varying = []Varying{{ExtraCost: slices.Repeat([]float64{0, 1e-300}, len(steady.Price)/2)}}
	clearOn := func(h *Hours) (*Sheet, int64) {
		solver := expect.OK(market.NewSolver(market.Builtin, true))
		return written(t, solver, false, d, h), solver.Work().Pivots
	}
	got, fewer := clearOn(steady)
	want, more := clearOn(&restless)
	if !reflect.DeepEqual(got.Prices, want.Prices) || got.Sums.ConsumerCost != want.Sums.ConsumerCost || float64(fewer) > 0.7*float64(more) {
		t.Errorf("%+v after %d pivots, want %+v after far fewer than %d", got.Sums, fewer, want.Sums, more)
	}
}

// inARing joins copies of a network by three lines between each and the next, to make a
// synthetic one that is larger.
func inARing(one *grid.Network, copies int) *grid.Network {
	const apart = 100_000 // in their buses' numbers
	n := one.Clone()
	for c := range copies {
		for _, i := range []int{100, len(one.Buses) / 2, len(one.Buses) - 100} {
			bus := one.Buses[i].Number
			n.Branches = append(n.Branches, grid.Branch{From: bus + c*apart, To: bus + (c+1)%copies*apart, Reactance: 0.2, RatingMW: 200})
		}
		if c == 0 {
			continue
		}
		for _, bus := range one.Buses {
			bus.Number, bus.Reference = bus.Number+c*apart, false
			n.Buses = append(n.Buses, bus)
		}
		for _, b := range one.Branches {
			b.From, b.To = b.From+c*apart, b.To+c*apart
			n.Branches = append(n.Branches, b)
		}
		for _, g := range one.Generators {
			g.Bus += c * apart
			n.Generators = append(n.Generators, g)
		}
	}
	return n
}

// powerFlowSeconds is a floor for any method that works out every line's flow each hour.
func powerFlowSeconds(g *Grid) float64 {
	injections, flows, repeats := make([]float64, len(g.Load)), make([]float64, g.Branches()), 5_000_000/len(g.Load)
	return cputime.Of(func() {
		for range repeats {
			clear(injections)
			injections[1] = 1
			g.Flow.Transfer(injections, flows)
		}
	}) / float64(repeats)
}

// BenchmarkAgainstBusAngles sets a clearing against a hot-started HiGHS on the
// whole bus-angle programme, which gets the first twentieth of the hours.
func BenchmarkAgainstBusAngles(b *testing.B) {
	for _, c := range []struct {
		name, file    string
		copies, weeks int
	}{
		{"30", "case30.m", 1, 1000}, {"RTS-GMLC", "case_RTS_GMLC.m", 1, 400}, {"118", "pglib_opf_case118_ieee.m", 1, 400},
		{"1354", "pglib_opf_case1354_pegase.m", 1, 60}, {"10000", "case_ACTIVSg2000.m", 5, 6},
	} {
		b.Run(c.name, func(b *testing.B) {
			n := testcase.Read(b, c.file)
			if c.copies > 1 {
				n = inARing(n, c.copies)
			}
			var d Design
			b.ReportMetric(1e3*cputime.Of(func() { d = largeDesign(n) }), "ms-to-factor")
			runs, hours := outageHours(len(d.Units), c.weeks)
			plain := newTwin(highstest.Library(b), d)
			defer plain.model.Close()
			// Taking turns evens out the moods of a shared machine.
			const turns = 5
			var want []float64
			var theirs, ours float64
			for part := range slices.Chunk(runs[:len(runs)/20/turns*turns], len(runs)/20/turns) {
				theirs += cputime.Of(func() { want = append(want, plainPrices(plain, d, part)...) })
				ours += cputime.Of(func() { clearRuns(b, d, runs, checkPrices(b, want)) }) / float64(hours*turns)
			}
			theirs /= float64(len(want))
			b.ReportMetric(1e6*ours, "us/clearing")
			b.ReportMetric(1e6*theirs, "HiGHS-us/clearing")
			b.ReportMetric(theirs/ours, "times-less-CPU")
			b.ReportMetric(ours/powerFlowSeconds(d.Grid), "power-flows")
		})
	}
}
