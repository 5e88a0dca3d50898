package sim

import (
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/market/scenario"
)

// Companions are the past of series that a Generator does not draw, 24 values a day from
// the date Start. A simulated day takes them from the historical day that shaped its prices.
//
// A fuel's price and a forecast are taken as they were. A price of power keeps its gap
// to the hub's, which shrinks where that hour's hub price was further from zero than
// the simulated one is.
type Companions struct {
	Start time.Time
	// Hub is the hub's day-ahead price.
	Hub []float64
	// Series has the names of a scenario file: real_time, price:POINT, real_time:POINT,
	// forecast:UNIT and fuel:FUEL. A load:AREA is here a multiple of the whole network's load factor.
	Series map[string][]float64
}

// SeriesNames lists, in order, the series that the scenarios have beside the hub's price,
// the load and availability. Each has the name of its column in a scenario file.
func (s *Study) SeriesNames() []string {
	var names []string
	for _, name := range s.seriesNames() {
		names = append(names, string(name))
	}
	return names
}

// HasSeries reports whether SeriesNames lists a name, such as "real_time".
func (s *Study) HasSeries(name string) bool {
	return slices.Contains(s.seriesNames(), scenario.Name(name))
}

func (s *Study) seriesNames() []scenario.Name {
	names := append(s.givenNames(), s.constantFuels()...)
	for _, unit := range s.forecastUnits() {
		names = append(names, scenario.Forecast(s.Units[unit].Name))
	}
	slices.Sort(names)
	return names
}

func (s *Study) givenNames() []scenario.Name {
	var names []scenario.Name
	var given map[string][]float64
	if s.Paths != nil {
		given = s.Paths.Series
		for fuel := range s.Paths.FuelPrice {
			names = append(names, scenario.Fuel(fuel))
		}
	} else if s.Companions != nil {
		given = s.Companions.Series
	}
	for name := range given {
		names = append(names, scenario.Name(name))
	}
	for _, name := range s.drawnNames() {
		if _, of := name.Cut(); name != "" && name != scenario.Availability(of) {
			names = append(names, name)
		}
	}
	return names
}

// forecastUnits lists the units whose day-ahead forecast must be made up.
func (s *Study) forecastUnits() []int {
	var units []int
	given := s.givenNames()
	if !slices.Contains(given, scenario.RealTime) {
		return nil
	}
	for i := range s.Units {
		if u := &s.Units[i]; u.ForecastError > 0 && s.Varies(i) && !slices.Contains(given, scenario.Forecast(u.Name)) {
			units = append(units, i)
		}
	}
	return units
}

func (s *Study) checkSeries(c *checks) {
	if p := s.Companions; p != nil {
		c.that(s.Paths == nil, "Companions go with a Generator: with Paths, use Paths.Series")
		for _, name := range slices.Sorted(maps.Keys(p.Series)) {
			values := p.Series[name]
			c.that(len(values) == len(p.Hub), "the companion %s has %d values, and Hub has %d", name, len(values), len(p.Hub))
			c.that(!slices.Contains(s.drawnNames(), scenario.Name(name)), "the Generator draws %s, so it cannot be a companion too", name)
			c.that(!floats.HasNaN(values), "the companion %s holds a NaN", name)
		}
	}
	names := s.seriesNames()
	for _, name := range names {
		kind, of := name.Cut()
		switch {
		case name.IsPrice():
			c.that(c.network == nil || of == "", "the series %s is for a price-taker, and a network sets its own prices: remove one of them", name)
			c.that(name != scenario.Price, "the hub's price is not a further series")
			twin := scenario.RealTime.At(of)
			if kind == scenario.RealTime {
				c.that(slices.Contains(names, scenario.RealTime), "the point %q has real-time prices, but the hub has none: "+
					"give {the series real_time|prices.real_time_series, or a column real_time}", of)
				twin = scenario.Price.At(of)
			}
			c.that(of == "" || slices.Contains(names, twin) || !slices.Contains(names, scenario.RealTime),
				"with two settlements, the point %q needs both its prices: give {the series|it series and real_time_series, or a column} %s", of, twin)
		case name.IsAreaLoad():
			c.areaLoad(name)
		case name.IsForecast():
			unit := s.unitCalled(of)
			c.that(unit >= 0 && s.Varies(unit), "there is a forecast for %q, but no unit of that name has an availability that varies: give it one", of)
		default:
			c.that(name == scenario.Fuel(of), "there is no series %q: use real_time, price:POINT, real_time:POINT, load:AREA, forecast:UNIT or fuel:FUEL", name)
		}
	}
}

func (s *Study) unitCalled(name string) int {
	return slices.IndexFunc(s.Units, func(u Unit) bool { return u.Name == name })
}

func (s *Study) checkPoint(c *checks, key, point string) {
	c.that(point == "" || s.HasSeries(string(scenario.Price.At(point))),
		key+" is %q, which has no prices: give {the series|the point a series, or the scenario file a column} %s", point, scenario.Price.At(point))
}

// A companion is one series of Companions, ready to be drawn.
type companion struct {
	name scenario.Name
	// past holds gaps to the hub if it is a price.
	past []float64
}

func (p *Companions) prepare() (companions []companion, usualPrice float64) {
	for name, values := range p.Series {
		c := companion{scenario.Name(name), values}
		if c.name.IsPrice() {
			c.past = floats.SubTo(make([]float64, len(values)), values, p.Hub)
		}
		companions = append(companions, c)
	}
	for _, price := range p.Hub {
		usualPrice += math.Abs(price) / float64(len(p.Hub))
	}
	return companions, max(usualPrice, math.SmallestNonzeroFloat64)
}
