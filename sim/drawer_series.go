package sim

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/models"
)

// borrow gives each hour a record's value in the past hour that lent it its shape, and reports
// whether the record holds them all.
func (d *drawer) borrow(values, record []float64, start time.Time) bool {
	firstDay := numeric.DayNumber(start)
	for _, run := range d.runs {
		for hour := run.First; hour < run.End; {
			day, clock := d.slots[hour]/models.HoursPerDay, d.slots[hour]%models.HoursPerDay
			first := (d.path.ShapeDay[day]-firstDay)*models.HoursPerDay + clock
			count := min(models.HoursPerDay-clock, run.End-hour)
			if first < 0 || first+count > len(record) {
				return false
			}
			hour += copy(values[hour:], record[first:first+count])
		}
	}
	return true
}

// followCompanions fills in the series that the generator does not draw.
func (d *drawer) followCompanions() error {
	past := d.study.Companions
	if !d.borrow(d.shrink, past.Hub, past.Start) {
		return invalid.Errorf("the Companions lack a day of the price history: give ones that cover the fitted window")
	}
	if len(d.otherPrices) > 0 {
		for hour, then := range d.shrink {
			d.shrink[hour] = min((math.Abs(d.price[hour])+d.usualPrice)/(math.Abs(then)+d.usualPrice), 1)
		}
	}
	for _, c := range d.companions {
		values := d.Series[c.name]
		d.borrow(values, c.past, past.Start)
		if c.name.IsAreaLoad() {
			floats.Mul(values, d.load)
		}
		if c.name.IsPrice() {
			for hour, gap := range values {
				values[hour] = d.price[hour] + d.shrink[hour]*gap
			}
		}
	}
	return nil
}

// makeForecast adds an error to a unit's availability. The error lasts for hours, and
// vanishes at no output and at full output, so that no sun is forecast at night.
func (d *drawer) makeForecast(k, unit int) {
	const persistence = 0.9
	u := &d.study.Units[unit]
	rng := d.streams.open(k, d.forecastPurposes[unit])
	forecast := d.Of(d.Series[scenario.Forecast(u.Name)])
	miss, fresh := rng.NormFloat64(), math.Sqrt(1-persistence*persistence)
	for i, share := range d.Of(d.availability[unit]) {
		forecast[i] = min(max(share+u.ForecastError*2*math.Sqrt(share*(1-share))*miss, 0), 1)
		miss = persistence*miss + fresh*rng.NormFloat64()
	}
}

// A fuelIndex is the price of a fuel on which a contract settles.
type fuelIndex struct {
	fuel  string
	usual float64
	// varying is nil for a constant price.
	values, varying []float64
}

func (d *drawer) addFuelIndices() {
	for _, c := range d.study.Contracts {
		if name := scenario.FuelIndex(c.Fuel); c.Fuel != "" && d.Series[name] == nil {
			d.Series[name] = make([]float64, len(d.price))
			d.indices = append(d.indices, fuelIndex{c.Fuel, c.FuelPrice, d.Series[name], d.Series[scenario.Fuel(c.Fuel)]})
		}
	}
}

func (x *fuelIndex) fill(hours scenario.Span) {
	if x.varying != nil {
		copy(hours.Of(x.values), hours.Of(x.varying))
		return
	}
	for hour := hours.First; hour < hours.End; hour++ {
		x.values[hour] = x.usual
	}
}
