package clearing

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bidsim/bidsim/cases/ieee30"
	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/internal/solver/highs/highstest"
	"github.com/bidsim/bidsim/internal/testkit/expect"
	"github.com/bidsim/bidsim/internal/testkit/testcase"
)

var testRules = market.Rules{Floor: -500, Cap: 5000, ValueOfLostLoad: 9000}

type failer interface {
	Helper()
	Fatal(args ...any)
}

// designOf watches everything in a network.
func designOf(n *grid.Network, costScale, tieMW float64) Design {
	d := Design{Grid: expect.OK(NewGrid(context.Background(), n)), Rules: testRules, HubBus: n.ReferenceBus(), TieMW: tieMW, Watch: Watch{Detail: true}}
	for i, g := range n.Generators {
		d.Units = append(d.Units, Unit{Bus: g.Bus, Cost: g.Cost.Curve(g.MinMW, g.MaxMW, 5).Scaled(costScale)})
		d.Watch.Units = append(d.Watch.Units, i)
	}
	for _, bus := range n.Buses {
		d.Watch.Buses = append(d.Watch.Buses, bus.Number)
	}
	return d
}

// clearAll goes over the hours three times, so that the last pass is looked up.
func clearAll(t failer, solver *market.Solver, d Design, h *Hours) []*Outcome {
	t.Helper()
	c := NewClearer(solver)
	defer c.Close()
	session := c.Open(expect.OK(New(d)))
	h.End = len(h.Price)
	outcomes := make([]*Outcome, len(h.Price))
	sheet := &Sheet{Notice: func(hour int, o *Outcome) { outcomes[hour] = o.clone() }}
	for range 3 {
		if err := session.Clear(context.Background(), h, sheet); err != nil {
			t.Fatal(err)
		}
		if v := session.last; v != nil {
			v.credit = math.MaxInt32 // as after many hours
		}
	}
	return outcomes
}

func oneHour(price, load float64, units int) *Hours {
	return &Hours{Span: scenario.Span{End: 1}, Price: []float64{price}, Load: []float64{load}, Out: make([]bool, units)}
}

func clearOne(t failer, d Design, price, load float64) *Outcome {
	t.Helper()
	return clearAll(t, expect.OK(market.NewSolver("", true)), d, oneHour(price, load, len(d.Units)))[0]
}

// drawMarket favours round numbers, so that ties and loads on a step are common.
func drawMarket(t *rapid.T) (Design, *Hours) {
	n := ieee30.Network()
	// Branches 13, 16 and 34 cut off an empty bus, a generator and a load.
	for _, row := range rapid.SliceOfN(rapid.SampledFrom([]int{1, 7, 10, 13, 16, 34, 36}), 0, 2).Draw(t, "branches out") {
		n.Branches[row-1].OutOfService = true
	}
	n.Branches[14].Shift = rapid.SampledFrom([]float64{0, 0, 2}).Draw(t, "shift")
	for i := range n.Generators {
		n.Generators[i].MinMW = rapid.SampledFrom([]float64{0, 0, 0, 10, -10}).Draw(t, "min")
	}
	d := designOf(n, 10, rapid.SampledFrom([]float64{0, 40, 120, math.Inf(1)}).Draw(t, "tie"))
	h := &Hours{}
	for i := range d.Units {
		u := &d.Units[i]
		u.Company = rapid.Bool().Draw(t, "company")
		if rapid.Bool().Draw(t, "explicit") {
			first := rapid.SampledFrom([]float64{20, 30, 40}).Draw(t, "first price")
			u.Offer = []market.Step{{MW: 20, Price: first}, {MW: u.maxMW() - 5, Price: first + rapid.SampledFrom([]float64{0, 10, 9999}).Draw(t, "rise")}}
		} else {
			u.Markup = rapid.SampledFrom([]float64{0, 0.25}).Draw(t, "markup")
		}
		h.Out = append(h.Out, rapid.IntRange(0, 5).Draw(t, "out") == 5)
	}
	for range 25 {
		h.Price = append(h.Price, rapid.SampledFrom([]float64{-500, 0, 20, 30, 32.125, 40, 50, 77.7, 5000}).Draw(t, "price"))
		h.Load = append(h.Load, float64(rapid.IntRange(1, 64).Draw(t, "load"))*5/189.2)
	}
	return d, h
}

// About one drawn market in 10,000 has a load less than formulation.LoadNudge below a step. It is
// cleared as on the step, and misses the cost here by some 0.0003. The default seed draws none.
func TestReuseMatchesAPlainProgrammeOnHiGHS(t *testing.T) {
	lib := highstest.Library(t)
	expect.Always(t, func(t *rapid.T) {
		d, h := drawMarket(t)
		outcomes := clearAll(t, expect.OK(market.NewSolver(market.HiGHS, true)), d, h)
		plain := newTwin(lib, d)
		defer plain.model.Close()
		plain.model.SetOption("primal_feasibility_tolerance", 1e-10)
		plain.model.SetOption("dual_feasibility_tolerance", 1e-10)
		for i, o := range outcomes {
			price, load := h.Price[i], h.Load[i]
			ranked := expect.OK(plain.clear(price, load, h.Out, hair))
			for u, unit := range o.Units {
				mw := unit.Output.At(load)
				expect.Near(t, "output", mw, ranked.output[u], 1e-6)
				if !h.Out[u] {
					expect.Near(t, "cost", unit.Cost.At(load), d.Units[u].Cost.At(max(mw, d.Units[u].minMW())), 1e-6)
				}
			}
			expect.Near(t, "import", o.Import.At(load), ranked.output[tie], 1e-6)
			expect.Near(t, "shed", o.Shed.At(load), ranked.output[shed], 1e-6)
			for bus, want := range expect.OK(plain.clear(price, load+hair, h.Out, 0)).prices {
				if got := o.Prices[bus].At(price); math.Abs(got-want) > 1e-6*max(1, math.Abs(want)) {
					// Two full lines in series, or an empty island, leave a range of valid prices.
					low, high := plain.priceRange(bus, price, load+hair, h.Out)
					if got < low-1e-4 || got > high+1e-4 {
						t.Fatalf("bus %d: price %v, want %v to %v", bus+1, got, low, high)
					}
				}
			}
		}
	})
}

func TestEveryRouteGivesTheSameBits(t *testing.T) {
	expect.Always(t, func(t *rapid.T) {
		d, h := drawMarket(t)
		want := clearAll(t, expect.OK(market.NewSolver(market.Builtin, true)), d, h)
		pivoting := *h
		pivoting.Varying = []Varying{{Unit: 0}}
		for route, got := range map[string][]*Outcome{
			"reuse":    clearAll(t, expect.OK(market.NewSolver("", true)), d, h),
			"no reuse": clearAll(t, expect.OK(market.NewSolver("", false)), d, h),
			"pivoting": clearAll(t, expect.OK(market.NewSolver("", true)), d, &pivoting),
		} {
			for i := range want {
				if !reflect.DeepEqual(got[i].Units, want[i].Units) || !slices.Equal(got[i].Prices, want[i].Prices) {
					t.Fatalf("%s, hour %d: %+v, want %+v", route, i, got[i], want[i])
				}
			}
		}
	})
}

// written clears the hours on a sheet, as a run does: without detail, unless that is asked for.
func written(t failer, solver *market.Solver, detail bool, d Design, h *Hours) *Sheet {
	t.Helper()
	c := NewClearer(solver)
	defer c.Close()
	d.Watch.Detail, h.End = detail, len(h.Price)
	series := func() []float64 { return make([]float64, h.End) }
	sheet := &Sheet{Prices: [][]float64{series(), series()}}
	for range d.Watch.Units {
		sheet.Units = append(sheet.Units, UnitSeries{series(), series(), series()})
	}
	sheet.Restart(h.Span, h.Price)
	if err := c.Open(expect.OK(New(d))).Clear(context.Background(), h, sheet); err != nil {
		t.Fatal(err)
	}
	return sheet
}

// Detail turns off every short cut for the hours that the hub prices.
func TestShortCutsForTheHubsPriceChangeNoBit(t *testing.T) {
	hubPriced := 0
	expect.Always(t, func(t *rapid.T) {
		d, h := drawMarket(t)
		d.Units[4].Bus, d.Watch.Spilling = d.Units[1].Bus, []int{2}
		wind, gas := Varying{Unit: 2}, Varying{Unit: 4}
		for range h.Price {
			wind.Availability = append(wind.Availability, float64(rapid.IntRange(0, 7).Draw(t, "wind"))/7)
			gas.ExtraCost = append(gas.ExtraCost, float64(rapid.IntRange(-3, 3).Draw(t, "fuel"))*4.1)
		}
		h.Varying = []Varying{wind, gas}
		want := written(t, expect.OK(market.NewSolver(market.Builtin, false)), true, d, h)
		for _, reuse := range []bool{true, false} {
			if got := written(t, expect.OK(market.NewSolver(market.Builtin, reuse)), false, d, h); !reflect.DeepEqual(got, want) {
				t.Fatalf("reuse %v: %+v, want %+v", reuse, got, want)
			}
		}
		for hour, price := range h.Price {
			hubPriced += numeric.Indicator(want.Units[5].Price[hour] == price)
		}
	})
	if hubPriced < 100 {
		t.Errorf("only %d hours had the hub's price", hubPriced)
	}
}

// Each hour of wind and fuel must clear as a market that is fixed at that hour's would, from
// nothing, on the bus-angle twin.
func TestVaryingUnitsMatchAPlainProgramme(t *testing.T) {
	lib := highstest.Library(t)
	expect.Always(t, func(t *rapid.T) {
		d, h := drawMarket(t)
		h.Price, h.Load = h.Price[:6], h.Load[:6]
		// Fuel reorders one bus's offers, but must not change the order of ties.
		d.Units[4].Bus, d.Units[4].Company = d.Units[1].Bus, !d.Units[1].Company
		wind, gas := Varying{Unit: 2}, Varying{Unit: 4}
		for range h.Price {
			wind.Availability = append(wind.Availability, float64(rapid.IntRange(0, 7).Draw(t, "wind"))/7)
			gas.ExtraCost = append(gas.ExtraCost, float64(rapid.IntRange(-3, 3).Draw(t, "fuel"))*4.1)
		}
		d.Units[2].Cost, d.Units[2].Offer = grid.Curve{{}, {MW: 50, Cost: 50}}, nil
		h.Varying = []Varying{wind, gas}
		for i, o := range clearAll(t, expect.OK(market.NewSolver(market.Builtin, true)), d, h) {
			fixed := d
			fixed.Units = slices.Clone(d.Units)
			fixed.Units[2].Cost = grid.Curve{{}, {MW: 50*wind.Availability[i] + 1e-9, Cost: 50*wind.Availability[i] + 1e-9}}
			fixed.Units[4].Cost = slices.Clone(d.Units[4].Cost)
			for j := range fixed.Units[4].Cost {
				point := &fixed.Units[4].Cost[j]
				point.Cost += gas.ExtraCost[i] * point.MW
			}
			plain := newTwin(lib, fixed)
			plain.model.SetOption("primal_feasibility_tolerance", 1e-10)
			plain.model.SetOption("dual_feasibility_tolerance", 1e-10)
			want, cost := expect.OK(plain.clear(h.Price[i], h.Load[i], h.Out, hair)), 0.0
			plain.model.Close()
			for u, unit := range o.Units {
				expect.Near(t, "output", unit.Output.At(h.Load[i]), want.output[u], 1e-5)
				if !h.Out[u] {
					cost += fixed.Units[u].Cost.At(max(want.output[u], fixed.Units[u].minMW()))
				}
			}
			expect.Near(t, "production cost", o.ProductionCost.At(h.Load[i]), cost, 1e-3)
		}
	})
}

func TestPhysicsAndMoneyBalance(t *testing.T) {
	expect.Always(t, func(t *rapid.T) {
		d, h := drawMarket(t)
		for i, o := range clearAll(t, expect.OK(market.NewSolver(market.Builtin, true)), d, h) {
			price, load := h.Price[i], h.Load[i]
			supply, paid, rent := o.Import.At(load), o.Import.At(load)*o.Prices[0].At(price), 0.0
			for _, u := range o.Units {
				supply += u.Output.At(load)
				paid += u.Output.At(load) * u.Price.At(price)
			}
			for branch, b := range d.Grid.Flow.Network().Branches {
				flow := o.Flows[branch].At(load)
				expect.Near(t, "flow", flow, 0, b.RatingMW+1e-6)
				rent += flow * (o.Prices[b.To-1].At(price) - o.Prices[b.From-1].At(price))
			}
			expect.Near(t, "supply", supply, o.Served.At(load), 1e-8)
			expect.Near(t, "load", supply+o.Shed.At(load), 189.2*load, 1e-8)
			expect.Near(t, "rent from payments", o.CongestionRent.At(price, load), o.ConsumerCost.At(price, load)-paid, 1e-4)
			expect.Near(t, "rent from flows", o.CongestionRent.At(price, load), rent, 1e-4)
		}
	})
}

func TestAPriceTakerMatchesANetworkWithoutLimits(t *testing.T) {
	expect.Always(t, func(t *rapid.T) {
		d, h := drawMarket(t)
		n := ieee30.Network()
		for i := range n.Branches {
			n.Branches[i].RatingMW = 0
		}
		d.Grid, d.TieMW = expect.OK(NewGrid(context.Background(), n)), math.Inf(1)
		clear(h.Out)
		d.Units[1].Derate = 0.25
		v := Varying{Unit: 1, Availability: make([]float64, 25), ExtraCost: make([]float64, 25)}
		for i := range 25 {
			v.Availability[i], v.ExtraCost[i] = float64(i%5)/4, float64(i%3)*7.3
		}
		h.Varying = []Varying{v}
		taker := NewPriceTaker(d.Units[1], d.Rules)
		for i, o := range clearAll(t, expect.OK(market.NewSolver("", true)), d, h) {
			mw, cost := taker.Dispatch(h.Price[i], v.Availability[i], v.ExtraCost[i])
			expect.Near(t, "output", o.Units[1].Output.At(h.Load[i]), mw, 1e-9)
			expect.Near(t, "cost", o.Units[1].Cost.At(h.Load[i]), cost, 1e-7)
		}
	})
}

func TestTiesGoAgainstTheCompanyInEitherRow(t *testing.T) {
	for company := range 2 {
		d := designOf(testcase.OneBus(20, 20), 1, 0)
		d.Units[company].Company = true
		o := clearOne(t, d, 0, 0.6)
		expect.Near(t, "the company's output", o.Units[company].Output.At(0.6), 10, 1e-12)
		if !o.CompanySetsPrice {
			t.Error("the marginal company does not set the price")
		}
	}
}

// Around a ring of like lines, shift factors fall by even steps, as the ranks of its buses rise.
func TestAnEvenRingHasOneOptimum(t *testing.T) {
	n := testcase.OneBus(20)
	for bus := 2; bus <= 6; bus++ {
		n.Buses = append(n.Buses, grid.Bus{Number: bus, LoadMW: 20})
		n.Branches = append(n.Branches, grid.Branch{From: bus - 1, To: bus, Reactance: 0.1})
	}
	n.Branches = append(n.Branches, grid.Branch{From: 6, To: 1, Reactance: 0.1, RatingMW: 12})
	n.Buses[0].LoadMW, n.Branches[0].RatingMW = 0, 14
	d, rng := designOf(n, 1, 0), rand.New(rand.NewPCG(1, 1))
	for _, u := range []int{2, 3, 4, 5, 6} {
		d.Units = append(d.Units, Unit{Bus: u, Cost: grid.Curve{{}, {MW: 15, Cost: 300}}})
		d.Watch.Units = append(d.Watch.Units, len(d.Units)-1)
	}
	h := &Hours{Price: make([]float64, 200), Out: make([]bool, len(d.Units)), Varying: []Varying{{Unit: 0}}}
	for range h.Price {
		h.Load = append(h.Load, 1.5*rng.Float64())
	}
	forwards := clearAll(t, expect.OK(market.NewSolver(market.Builtin, true)), d, h)
	slices.Reverse(h.Load)
	for i, o := range clearAll(t, expect.OK(market.NewSolver(market.Builtin, true)), d, h) {
		if want := forwards[len(forwards)-1-i]; !reflect.DeepEqual(o.Units, want.Units) || !slices.Equal(o.Binding, want.Binding) {
			t.Fatalf("at load %v: %+v after one hour, and %+v after another", h.Load[i], o.Units, want.Units)
		}
	}
}

func TestLoadOnAStepTakesTheNextPrice(t *testing.T) {
	d := designOf(testcase.OneBus(20, 35), 1, 0)
	for load, want := range map[float64]float64{0: 20, 0.499: 20, 0.5: 35, 1: 9000} {
		expect.Near(t, "price", clearOne(t, d, 0, load).Prices[0].At(0), want, 0)
	}
}

func TestAnIslandGivesUpItsShuntsAndNegativeLoads(t *testing.T) {
	n := testcase.OneBus(20, 20)
	n.Buses = append(n.Buses, grid.Bus{Number: 2, LoadMW: -5}, grid.Bus{Number: 3, LoadMW: 4, ShuntMW: 1})
	o := clearOne(t, designOf(n, 1, 0), 0, 0.5)
	expect.Near(t, "shed", o.Shed.At(0.5), 3, 1e-12)
	expect.Near(t, "served", o.Served.At(0.5), 50, 1e-12)
	expect.Near(t, "consumer cost", o.ConsumerCost.At(0, 0.5), 50*20, 1e-9)
}

func TestAZoneThatCannotBalanceIsAnError(t *testing.T) {
	n := testcase.OneBus(20)
	n.Buses[0].LoadMW = -5
	for _, name := range []string{"", market.Builtin} {
		c := NewClearer(expect.OK(market.NewSolver(name, true)))
		err := c.Open(expect.OK(New(designOf(n, 1, 0)))).Clear(t.Context(), oneHour(1, 1, 1), &Sheet{})
		c.Close()
		if !errors.Is(err, market.ErrInfeasible) {
			t.Errorf("solver %q: error %v", name, err)
		}
	}
}

func TestReuseSparesSolvesUntilItsMemoryIsFull(t *testing.T) {
	h := &Hours{Out: make([]bool, 6)}
	for i := range 2000 {
		h.Price, h.Load = append(h.Price, 10+float64(i%89)/2), append(h.Load, 0.5+float64(i%97)/120)
	}
	d, solver := designOf(ieee30.Network(), 10, 120), expect.OK(market.NewSolver("", true))
	stored := clearAll(t, solver, d, h)
	if work := solver.Work(); work.Clearings != 6000 || work.Solves < 10 || work.Solves > 300 {
		t.Errorf("%+v", work)
	}
	d.Grid.bytes.Store(maxBytesPerGrid)
	pivoted := clearAll(t, solver, d, h)
	if d.Grid.bytes.Load() != maxBytesPerGrid || !reflect.DeepEqual(stored[1999].Units, pivoted[1999].Units) {
		t.Error("a full store grew, or changed an outcome")
	}
}

func TestAnInterruptionStopsFactorisingAndAnHourMidway(t *testing.T) {
	if _, err := NewGrid(expect.CancelledAfter(10), ieee30.Network()); !errors.Is(err, context.Canceled) {
		t.Errorf("factorising: error %v", err)
	}
	c := NewClearer(expect.OK(market.NewSolver(market.Builtin, true)))
	defer c.Close()
	err := c.Open(expect.OK(New(designOf(ieee30.Network(), 10, 0)))).Clear(expect.CancelledAfter(2), oneHour(30, 1, 6), &Sheet{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("clearing: error %v", err)
	}
}

func TestAStudyRefusesDCLines(t *testing.T) {
	n := ieee30.Network()
	n.DCLines = []grid.DCLine{{From: 1, To: 30, MaxMW: 10}}
	if _, err := NewGrid(t.Context(), n); err == nil {
		t.Error("a DC line was dropped in silence")
	}
}
