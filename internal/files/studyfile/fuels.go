package studyfile

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/base/warn"
	"github.com/bidsim/bidsim/internal/files/prices"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/internal/model/synthetic"
)

// A fuel's last price stands for this many days after its history ends.
const fuelGraceDays = 31

func (s *Study) readFuels(ctx context.Context) error {
	s.fuelPrices, s.records = map[string]float64{}, map[scenario.Name]record{}
	for _, name := range slices.Sorted(maps.Keys(s.file.Fuels)) {
		switch given := s.file.Fuels[name].(type) {
		case float64:
			s.fuelPrices[name] = given
		case int64:
			s.fuelPrices[name], s.file.Fuels[name] = float64(given), float64(given)
		case map[string]any:
			if err := s.readFuel(ctx, name, given); err != nil {
				return fmt.Errorf("fuels.%s: %w", name, err)
			}
		default:
			return invalid.Errorf(`fuels.%s has the wrong type: give a number without quotes or units, such as 3.5, or { history = "gas.csv" }`, name)
		}
	}
	return nil
}

func (s *Study) readFuel(ctx context.Context, name string, table map[string]any) error {
	known := []string{"history", "series"}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if !slices.Contains(known, key) {
			return invalid.Errorf("unknown key %q: %s", key, invalid.Suggest(key, known))
		}
	}
	paths := texts(table["history"])
	if len(paths) == 0 {
		return invalid.Errorf(`it needs a history of daily prices, as in { history = "gas.csv" }, or else just a number`)
	}
	options := prices.Options{DateOrder: s.file.Prices.DateOrder, Duplicates: s.file.Prices.Duplicates, Suspect: s.file.Prices.Suspect}
	if table["series"] != nil {
		options.Series = fmt.Sprint(table["series"])
	}
	series, err := s.recall(reading{kind: "fuel", paths: paths, options: options}, func() (*prices.Series, error) {
		if !isSynthetic(paths) {
			return prices.ReadFuel(ctx, paths, options)
		}
		h := synthetic.Gas()
		return &prices.Series{Start: h.Start, Daily: true, Price: h.Price, Files: paths}, nil
	})
	if err != nil {
		return inKeys(err, "series", "series")
	}
	if !isSynthetic(paths) {
		s.note(series)
	}
	s.records[scenario.Fuel(name)] = record{series}
	s.fuelPrices[name] = series.Price[len(series.Price)-1]
	return nil
}

// onDay returns a daily record's value on the date of t.
func (r record) onDay(t time.Time) (value float64, covered bool) {
	day := numeric.DayNumber(t) - numeric.DayNumber(r.Start.UTC())
	if day < 0 || day >= len(r.Price)+fuelGraceDays {
		return 0, false
	}
	return r.Price[min(day, len(r.Price)-1)], true
}

// priceFuels makes a fuel's usual price the last one that was known before the horizon.
// It sets the costs that reports show and that explicit offers are built on.
func (s *Study) priceFuels() error {
	for name := range s.fuelPrices {
		history, varies := s.records[scenario.Fuel(name)]
		switch {
		case !varies || s.Source.Kind == ScenarioFile:
			continue
		case s.fitted != nil:
			s.fuelPrices[name], _ = history.onDay(s.fitted.To)
			if !s.drawsSeries() {
				s.warnFor(warn.BorrowedFuel, "The model %[2]s does not draw the price of %[1]s. Each day borrows a past day's, so no lasting "+
					"move is simulated: use the model joint, or judge that risk by a stress with fuel_scale.", name, s.Source.Model)
			}
		default:
			s.fuelPrices[name], _ = history.onDay(s.replayed(0))
		}
	}
	for i := range s.Sim.Units {
		if u := &s.Sim.Units[i]; u.HeatRate > 0 {
			if err := s.costUnit(u, s.settings[i]); err != nil {
				return err
			}
		} else if s.settings[i].takesCaseCost(u) && s.Sim.HasSeries(string(scenario.Fuel(u.Fuel))) {
			s.warnFor(warn.FlatCost, "The price of %[2]s varies, but %[1]s keeps the case's cost, which does not follow it: "+
				"give it a heat_rate.", u.Label(), u.Fuel)
		}
	}
	for i := range s.Sim.Contracts {
		s.Sim.Contracts[i].FuelPrice = s.fuelPrices[s.Sim.Contracts[i].Fuel]
	}
	return nil
}

func (s *Study) unknownFuel(fuel string) error {
	if len(s.fuelPrices) == 0 {
		return invalid.Errorf("the fuel %q has no price: add a table [fuels] with a line such as %[1]s = 3.5", fuel)
	}
	return invalid.Errorf("the fuel %q has no price in [fuels]: %s", fuel, invalid.Suggest(fuel, slices.Sorted(maps.Keys(s.fuelPrices))))
}
