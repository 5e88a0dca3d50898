package studyfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/warn"
	"github.com/bidsim/bidsim/internal/files/store"
	"github.com/bidsim/bidsim/internal/model/synthetic"
	"github.com/bidsim/bidsim/internal/testkit/expect"
	"github.com/bidsim/bidsim/sim"
)

const sample2 = "testdata/format-2.toml"

func loadSample2(t *testing.T, settings ...string) *Study {
	return expect.OK(Load(t.Context(), sample2, Options{Set: settings}))
}

func TestFormat2(t *testing.T) {
	s := loadSample2(t)
	units, contracts := s.Sim.Units, s.Sim.Contracts
	gas := synthetic.Gas().Price
	for what, pair := range map[string][2]any{
		"series":       {s.Sim.SeriesNames(), []string{"forecast:Neighbour's Sun", "forecast:Wind", "fuel:gas", "price:west", "real_time", "real_time:west"}},
		"ramp":         {*units[0].Ramp, sim.Ramp{UpMW: 60, DownMW: 90, StartMW: 120, StopMW: 140, InitialMW: new(150.0)}},
		"maintenance":  {units[0].Maintenance, []sim.Span{{First: 48, End: 72}}},
		"last gas":     {units[0].FuelPrice, gas[len(gas)-1]},
		"battery":      {*units[3].Battery, sim.Battery{MW: 50, MWh: 100, ChargeEfficiency: 0.95, DischargeEfficiency: 0.9, WearCost: 1, InitialMWh: 20, CyclesPerDay: 1}},
		"trades":       {len(contracts), 6},
		"dated trade":  {hoursIn(contracts[2].Hours), 3 * 16},
		"a fuel's own": {contracts[3].FuelPrice, 14.0},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%s: %v, want %v", what, pair[0], pair[1])
		}
	}
}

func TestSimulatedScenariosOfABookGiveItsLosses(t *testing.T) {
	s := loadSample2(t)
	calibrated := expect.OK(sim.Calibrate(t.Context(), s.Sim, sim.Options{}))
	path := filepath.Join(t.TempDir(), "paths.csv")
	var text strings.Builder
	if err := store.WriteScenarios(t.Context(), &text, path, calibrated, sim.Options{}); err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Dir(path), "paths.csv", text.String())
	again := expect.OK(Load(t.Context(), sample2, Options{Prices: []string{path}}))
	again.Sim.Contracts = calibrated.Contracts
	if got, want := losses(t, again), losses(t, s); !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("the file gives %v, and the model %v", got[:3], want[:3])
	}
}

func TestAReplayedStressBringsBackEverySeries(t *testing.T) {
	s := loadSample2(t)
	stressed := s.Sim.Clone()
	stressed.Stresses = expect.OK(s.Stresses(t.Context(), "again"))[0].Parts
	const day = 388 // of 2023-01-26
	past := synthetic.Columns(synthetic.History())
	err := sim.Draw(t.Context(), stressed, sim.Options{}, func(_ int, sc *sim.Scenario) error {
		for name, column := range map[string]string{"real_time": "real_time", "price:west": "west", "forecast:Wind": "wind_forecast"} {
			if !slices.Equal(sc.Series[name], past[column][24*day:24*day+96]) {
				return fmt.Errorf("%s is not the history's", name)
			}
		}
		expect.Near(t, "the last day's gas", sc.FuelPrice["gas"][95], synthetic.Gas().Price[day+3], 0)
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestAFormat2ReplayRepeatsItsPeriodsWithFreshOutages(t *testing.T) {
	const study = `prices = { history = "synthetic", model = "replay" }
simulation = { start = "2024-01-01", end = "2024-01-17", scenarios = 39 }
unit = [{ name = "Plant", owned = true, max_mw = 10, variable_cost = 0, outage_rate = 0.3, repair_hours = 5 }]`
	once, repeated := expect.OK(loadText(t, study)), expect.OK(loadText(t, study, "format=2"))
	first, all := losses(t, once), losses(t, repeated)
	if len(first) != 3 || len(all) != 41 || repeated.Sim.WholePeriods().Scenarios != 40 || repeated.Sim.Window(40).Len() != 72 {
		t.Fatalf("format 1 has %d scenarios, and format 2 has %d", len(first), len(all))
	}
	if !slices.Equal(first, losses(t, &Study{Sim: repeated.Sim.OnePass()})) || all[2] == all[0] {
		t.Errorf("one pass gives %v, and the repeats begin %v", first, all[:3])
	}
	weeks := synthetic.History().Slice(728, 742).Price
	expect.Near(t, "the mean of two weeks", floats.Sum(all[:40])/20/floats.Sum(weeks), -7, 0.3)
}

func TestAFuelKeepsItsLastPrice(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "gas.csv", "date,gas\n2023-11-01,9\n2024-01-02,2\n2024-01-03,3\n2024-01-05,5\n")
	const study = `format = 2
prices = { history = "synthetic", model = "replay" }
simulation = { start = "2024-01-01", end = "2024-01-07" }
fuels.gas.history = "gas.csv"
contract = [{ kind = "fuel", fuel = "gas", mw = 1, price = 0 }]`
	s := expect.OK(Load(t.Context(), write(t, dir, "s.toml", study), Options{}))
	expect.Near(t, "the week's gas", losses(t, s)[0], 24*(9+2+3+3+5+5+5), 1e-9)
}

func TestACasesCostIsSaidNotToFollowItsFuel(t *testing.T) {
	const study = `format = 2
prices = { history = "synthetic", model = "garch-evt" }
network = { case = "ieee30" }
fuels = { gas = { history = "synthetic" } }
unit = [{ gen = 2, fuel = "gas" }, { gen = 3, fuel = "gas", heat_rate = 8 }]
`
	if got := warningsOf(expect.OK(loadText(t, study)), warn.FlatCost); !strings.Contains(got, "gen 2 keeps") || strings.Contains(got, "gen 3") {
		t.Errorf("warned %q", got)
	}
}

func TestASecondFileIsMatchedInstantByInstant(t *testing.T) {
	dir, past := t.TempDir(), synthetic.History()
	file := func(name, layout string, zone *time.Location, shift time.Duration) {
		text := []byte("time,price\n")
		for hour, price := range past.Price[:24*400] {
			text = fmt.Appendf(text, "%s,%v\n", past.Start.Add(time.Duration(hour)*time.Hour+shift).In(zone).Format(layout), price)
		}
		write(t, dir, name, string(text))
	}
	file("utc.csv", time.RFC3339, time.UTC, 0)
	file("local.csv", time.RFC3339, expect.OK(time.LoadLocation("America/Chicago")), 0)
	file("ending.csv", time.DateTime, time.UTC, time.Hour)
	for _, prices := range []string{
		`history = "utc.csv", real_time_history = "local.csv", fit_days = 380`,
		`history = "ending.csv", real_time_history = "ending.csv", stamps = "end", fit_days = 380`,
	} {
		study := "prices = { " + prices + " }\nsimulation.scenarios = 3\ncontract = [{ kind = 'virtual', mw = 1 }]"
		s := expect.OK(Load(t.Context(), write(t, dir, "s.toml", study), Options{}))
		if got := losses(t, s); floats.Norm(got, 1) != 0 || !s.Warnings.Has(warn.SameSeries) {
			t.Errorf("%s: equal prices lose %v, with the warnings %s", prices, got, s.Warnings)
		}
	}
}

func TestTradesAsASpreadsheetSavesThem(t *testing.T) {
	load := func(text string) *Study {
		return loadSample2(t, "trades="+write(t, t.TempDir(), "t.csv", text), "fuels.oil=", "stress.oil.fuel=gas")
	}
	want := load("kind,mw,price,settles,start,end\nforward,1200.5,31.25,real_time,2025-01-31,2025-02-01\n").Sim.Contracts[1]
	for _, text := range []string{
		"\ufeffKind;MW;Price (EUR/MWh);Settles;Start;End;Counterparty\r\nForward;1.200,5;31,25;Real-time;31.01.2025;01.02.2025;Acme\r\n;;;;;;\r\n",
		"Open trades\n\nkind,mw,price,settles,start,end\nFORWARD,\"1,200.50\",31.25,real time,1/31/2025,2/1/2025\nforward,5,30,,3/1/2024,3/31/2024\n",
		"kind,mw,price,settles,start,end\nforward,1200.5,31.25,real_time,2025-01-31 00:00:00,2025-02-01 00:00:00\n",
	} {
		if got := load(text).Sim.Contracts[1:]; len(got) != 1 || !reflect.DeepEqual(got[0], want) {
			t.Errorf("%q gives %+v, want %+v", text, got, want)
		}
	}
}

func TestBadBooksNameThePlaceAndTheCure(t *testing.T) {
	dir := t.TempDir()
	trades := func(text string) string {
		return "trades=" + write(t, t.TempDir(), "t.csv", text)
	}
	for setting, want := range map[string]string{
		"unit.Wind.point=wets":                    "Wind: point is \"wets\", which is not in [points]: did you mean \"west\"",
		"points.west.real_time_series=":           `the point "west" needs both its prices`,
		"prices.real_time_series=":                `the point "west" has real-time prices, but the hub has none`,
		"battery.Store.charge_efficiency=92":      "Store: charge_efficiency is 92: give a share of at most 1",
		"battery.Store.initial_mwh=101":           "Store: initial_mwh is 101: give a number from 0 to 100",
		"battery.Store.foresight=horizon":         "cycles_per_day limits a day's plan",
		"contract.toll.fuel=gaz":                  `trades.csv, line 2: contract 2: the fuel "gaz" has no price in [fuels]: did you mean "gas"`,
		"contract.oil.average=day":                "trades.csv, line 4: contract 4: only a call or a put has an average",
		"contract.virtual.price=3":                "a virtual earns the gap between two prices",
		"contract.sun.unit=Moon":                  `contract 1: there is no unit "Moon"`,
		"unit.Plant.start_mw=50":                  "Plant: start_mw is 50: give at least the unit's least output, 100",
		`unit.Plant.maintenance=[["2025-02-01"]]`: "Plant: maintenance has [2025-02-01]: give each stop's first and last day",
		"market.gate_hour=24":                     "gate_hour is 24: give a number from 0 to 23",
		"fuels.gas.history=" + write(t, dir, "gas.csv", "date,gas\n2024-06-03,2\n2024-06-04,3\n2024-06-05,3\n"): "but the prices are fitted up to 2024-12-29: extend it",
		trades("kind,mw\nforward,10\nforward,ten\n"):                                                            `t.csv, line 3, column "mw": "ten" is not a finite number`,
		trades("kind,mw\nforward,10\nswap,1\n"):                                                                 `t.csv, line 3: contract 3: there is no kind "swap"`,
		trades("kind,mw,side\nforward,10,buy\n"):                                                                `column "side": it is not a contract's key, and would be ignored: give mw a sign`,
		trades("kind,mw,Premium\nforward,10,3\n"):                                                               `call it "price"`,
		trades("kind,mw,Start date\nforward,10,2025-02-01\n"):                                                   `call it "start"`,
		trades("kind,mw,start\nforward,10,01/02/2025\n"):                                                        "t.csv, line 2: 01/02/2025 may have the day or the month first",
		trades("kind,mw\n" + strings.Repeat("forward,1\n", maxTrades+1)):                                        "more than 10000 trades",
	} {
		_, err := Load(t.Context(), sample2, Options{Set: []string{setting}})
		if !errors.Is(err, invalid.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", setting, err, want)
		}
	}
}

func TestEachFormatHasItsDefaultModel(t *testing.T) {
	const study = `prices.history = "synthetic"
unit = [{ name = "Plant", owned = true, max_mw = 10, variable_cost = 0 }]`
	for format, want := range map[string]string{"": "garch-evt", "format = 2\n": "joint"} {
		if got := expect.OK(loadText(t, format+study)).Source.Model; got != want {
			t.Errorf("%q gives %s, want %s", format, got, want)
		}
	}
}

func TestFormat2RefusesAKeyThatDoesNothing(t *testing.T) {
	const study = `prices.history = "synthetic"
unit = [{ name = "Plant", owned = true, max_mw = 10, variable_cost = 0, repair_hours = 5 }]`
	if s := expect.OK(loadText(t, study)); unusedKeys(s) == "" {
		t.Error("format 1 gave no warning")
	}
	if _, err := loadText(t, "format = 2\n"+study); err == nil || !strings.Contains(err.Error(), "unit.Plant.repair_hours does nothing") {
		t.Errorf("format 2 gave %v", err)
	}
}

func FuzzTrades(f *testing.F) {
	f.Add(expect.OK(os.ReadFile("testdata/trades.csv")))
	f.Add([]byte("Kind;MW;Start;End;bus\nPut;1,5;31.01.2025 06:00;45689;3\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		s := &Study{file: &file{Trades: write(t, t.TempDir(), "t.csv", string(text))}}
		if err := s.readTrades(); err != nil && !errors.Is(err, invalid.ErrInput) {
			t.Errorf("%v is not an error of input", err)
		}
	})
}
