package sim_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/solver/highs/highstest"
	"github.com/bidsim/bidsim/internal/testkit/cputime"
	"github.com/bidsim/bidsim/internal/testkit/expect"
	"github.com/bidsim/bidsim/internal/testkit/refdata"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

// thirtyBuses returns the built-in study on a history of prices, with some more settings of
// its second unit, some more units, and some more lines.
func thirtyBuses(b *testing.B, prices, secondUnit, units, lines string) string {
	return writeStudy(b, `format = 2
prices = { `+prices+`, model = "garch-evt" }
simulation = { scenarios = 100000, hours = 168 }
network = { case = "ieee30", hub_bus = 1, tie_mw = 200, load_scale = 1.3, cost_scale = 10, cost_segments = 5 }
market = { price_floor = -500, price_cap = 5000, value_of_lost_load = 9000 }
unit_defaults = { outage_rate = 0.05, repair_hours = 48 }
unit = [
  { gen = 2, owned = true, fixed_cost_per_hour = 110`+secondUnit+` },
  { gen = 3, owned = true, fixed_cost_per_hour = 65 },
  { gen = 4, owned = true, fixed_cost_per_hour = 75 },`+units+`
]
contract = [{ kind = "forward", mw = 60 }]
`+lines)
}

// withWindAndGas adds a wind farm, and has two units burn gas.
func withWindAndGas(b *testing.B, prices, wind, gas string) string {
	return thirtyBuses(b, prices, `, fuel = "gas", heat_rate = 7.5, variable_cost = 2`, `
  { gen = 5, fuel = "gas", heat_rate = 9.5, variable_cost = 2 },
  { name = "wind", bus = 15, max_mw = 40, `+wind+` },`, "fuels = { gas = { history = "+gas+" } }")
}

func writeStudy(b *testing.B, text string) string {
	path := filepath.Join(b.TempDir(), "study.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// perHour returns the CPU seconds that some work takes for each of a study's hours.
func perHour(s *sim.Study, work func()) float64 {
	return cputime.Of(work) / float64(s.Scenarios*s.Hours)
}

// drawingAlone is the floor under a run: its scenarios, with nothing done to them.
func drawingAlone(b *testing.B, s *sim.Study) float64 {
	return perHour(s, func() {
		if err := sim.Draw(b.Context(), s, sim.Options{}, func(int, *sim.Scenario) error { return nil }); err != nil {
			b.Fatal(err)
		}
	})
}

// onHiGHS gives every hour of a study's first scenarios to HiGHS, checks that the losses
// are the usual ones to the bit, and returns the CPU seconds an hour.
func onHiGHS(b *testing.B, s *sim.Study, scenarios int) float64 {
	highstest.Library(b)
	s = s.Clone()
	s.Scenarios = scenarios
	var slow *sim.Result
	seconds := perHour(s, func() {
		slow = expect.OK(sim.Run(b.Context(), s, sim.Options{Solver: expect.OK(market.NewSolver(market.HiGHS, false))}))
	})
	if fast := expect.OK(sim.Run(b.Context(), s, sim.Options{})); !slices.Equal(fast.Losses, slow.Losses) || !slices.Equal(fast.SocialCosts, slow.SocialCosts) {
		b.Fatal("the losses differ from those that HiGHS's bases give")
	}
	return seconds
}

// BenchmarkWindAndGas sets a whole run with wind and gas against the same study without them,
// on the built-in synthetic history and on a real Texan one.
func BenchmarkWindAndGas(b *testing.B) {
	joint := func(name string) string { return "'" + refdata.Path(b, "data/joint/"+name) + "'" }
	for _, c := range []struct{ name, prices, wind, gas string }{
		{"built-in", `history = "synthetic"`, `profile_series = "wind"`, `"synthetic"`},
		{
			"Texas", "history = " + joint("ercot_2023_2025.csv") + `, series = "da_north", load_series = "load"`,
			`profile_series = "wind", profile_mw = 30000`, joint("henry_hub_daily.csv"),
		},
	} {
		b.Run(c.name, func(b *testing.B) {
			with, without := withWindAndGas(b, c.prices, c.wind, c.gas), thirtyBuses(b, c.prices, "", "", "")
			s := expect.OK(sim.Calibrate(b.Context(), expect.OK(study.Load(b.Context(), with, study.Options{})).Sim, sim.Options{}))
			checkBothMove(b, s)
			var plain, builtIn, varying float64
			for b.Loop() {
				plain += wholeRun(b, without, sim.Options{})
				varying += wholeRun(b, with, sim.Options{})
				builtIn += wholeRun(b, "ieee30", sim.Options{})
			}
			each := varying / float64(b.N)
			b.ReportMetric(1e9*each, "ns/hour")
			b.ReportMetric(varying/plain, "times-without-them")
			b.ReportMetric(varying/builtIn, "times-the-built-in")
			b.ReportMetric(each/drawingAlone(b, s), "times-drawing")
			b.ReportMetric(onHiGHS(b, s, 100)/each, "times-less-than-HiGHS")
		})
	}
}

// checkBothMove fails unless the wind's output and the gas plant's cost of a MWh vary.
func checkBothMove(b *testing.B, s *sim.Study) {
	const gasPlant, wind = 1, 6
	costs, outputs := map[float64]bool{}, map[float64]bool{}
	expect.OK(sim.RunPart(b.Context(), s, sim.Options{Workers: 1}, sim.Part{End: 20, Observe: func(_ int, a *sim.Account) {
		costs[math.Round(a.Units[gasPlant].RunningCost/(1e-9+a.Units[gasPlant].EnergyMWh)*100)] = true
		outputs[a.Series("availability:" + s.Units[wind].Name)[0]] = true
	}}))
	if len(costs) < 10 || len(outputs) < 10 || s.Units[gasPlant].HeatRate == 0 {
		b.Fatalf("20 scenarios have %d costs of gas, and %d winds", len(costs), len(outputs))
	}
}

// peakHeap returns the most megabytes that the heap held during some work.
func peakHeap(work func()) float64 {
	runtime.GC()
	done, peak := make(chan bool), make(chan uint64)
	go func() {
		var stats runtime.MemStats
		for most := uint64(0); ; {
			runtime.ReadMemStats(&stats)
			most = max(most, stats.HeapInuse)
			select {
			case <-done:
				peak <- most
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	work()
	close(done)
	return float64(<-peak) / 1e6
}

// BenchmarkTwoThousandBuses runs weeks on a synthetic Texas, with and without outages, and
// then ten times as many.
func BenchmarkTwoThousandBuses(b *testing.B) {
	path := writeStudy(b, `format = 2
prices = { history = "synthetic", model = "garch-evt" }
simulation = { scenarios = 1, hours = 168 }
network = { case = '`+refdata.Path(b, "data/grid/case_ACTIVSg2000.m")+`', tie_mw = 1200 }
`)
	settings := func(scenarios int, outageRate float64) []string {
		return []string{fmt.Sprint("simulation.scenarios=", scenarios), fmt.Sprint("unit_defaults.outage_rate=", outageRate)}
	}
	run := func(scenarios int, outageRate float64) (seconds, megabytes float64) {
		megabytes = peakHeap(func() { seconds = wholeRun(b, path, sim.Options{}, settings(scenarios, outageRate)...) })
		return seconds, megabytes
	}
	for b.Loop() {
		with, _ := run(40, 0.05)
		without, memory := run(40, 0)
		tenfold, tenfoldMemory := run(400, 0)
		b.ReportMetric(1e6*with, "us/hour")
		b.ReportMetric(without/with, "without/with-outages")
		b.ReportMetric(10*tenfold/without, "times-CPU-for-ten")
		b.ReportMetric(tenfoldMemory/memory, "times-memory-for-ten")
		b.ReportMetric(tenfoldMemory, "MB")
	}
	s := expect.OK(study.Load(b.Context(), path, study.Options{Set: settings(40, 0.05)})).Sim
	b.ReportMetric(1e6*drawingAlone(b, s), "drawing-us/hour")
	b.ReportMetric(1e6*onHiGHS(b, s, 1), "no-reuse-us/hour")
}
