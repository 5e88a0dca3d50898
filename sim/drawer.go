package sim

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/numeric"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/models"
)

// A source is what every drawer of one study shares.
type source struct {
	study  *Study
	chains []outageChain
	// given holds the series of Paths, with all the scenarios one after another.
	given map[scenario.Name][]float64

	generator models.Generator
	// slots maps each hour to its place in the generator's days of 24 hours, which
	// skips or repeats one where the clocks change.
	slots []int
	// runs are the hours between those changes, whose slots follow one another.
	runs     []scenario.Span
	usesLoad bool

	// drawn is the study's drawnNames, and borrowers lists the units that follow a profile.
	drawn     []scenario.Name
	borrowers []int

	companions []companion
	// usualPrice is the mean size of the companions' hub price.
	usualPrice float64
	// forecastPurposes has the units whose forecast is made up.
	forecastPurposes map[int]purpose
	// inOnePiece says that all the periods of a replay are drawn and run together.
	inOnePiece bool
	// fleet is nil unless shortages are being sought.
	fleet *fleetRisk
}

func newSource(s *Study) *source {
	src := &source{study: s, generator: s.fit.generator(s.Generator), chains: outageChains(s), usesLoad: s.UsesLoad()}
	src.forecastPurposes = map[int]purpose{}
	for _, unit := range s.forecastUnits() {
		src.forecastPurposes[unit] = purposeOf("forecast", s.Units[unit].Name)
	}
	if s.Paths != nil {
		src.given = s.Paths.series(s.Units)
		averages := slices.ContainsFunc(s.Contracts, func(c Contract) bool { return c.Average != "" })
		src.inOnePiece = s.Paths.Consecutive && (averages || s.Operator().WholeHorizon)
		return src
	}
	if s.Companions != nil {
		src.companions, src.usualPrice = s.Companions.prepare()
	}
	src.drawn = s.drawnNames()
	for unit, u := range s.Units {
		if u.Profile != nil && !s.drawsAvailability(unit) {
			src.borrowers = append(src.borrowers, unit)
		}
	}
	firstDay := numeric.DayNumber(s.Generator.Start())
	for hour := range s.Hours {
		t := s.Time(hour)
		src.slots = append(src.slots, (numeric.DayNumber(t)-firstDay)*models.HoursPerDay+t.Hour())
		if hour == 0 || src.slots[hour] != src.slots[hour-1]+1 {
			src.runs = append(src.runs, scenario.Span{First: hour, End: hour})
		}
		src.runs[len(src.runs)-1].End++
	}
	for _, stress := range s.Stresses {
		if stress.changesSpikes() {
			hours := stress.window(s)
			spikes := stress.spikes(src.day(hours.First), src.day(hours.End-1))
			src.generator = src.generator.(models.SpikeGenerator).WithSpikes(spikes)
		}
	}
	return src
}

func (src *source) day(hour int) int { return src.slots[hour] / models.HoursPerDay }

// A drawer makes scenarios for one goroutine.
type drawer struct {
	*source
	*scenario.Scenario
	// These are the scenario's own series. availability is by unit.
	price, load  []float64
	availability [][]float64
	// boundedDays counts the days that met a bound of the model's own.
	boundedDays int
	// otherPrices names the prices of power but the hub's day-ahead one.
	otherPrices []scenario.Name
	// areaNames names the load factors of areas. Those in stressedAreas start from the whole network's.
	areaNames, stressedAreas []scenario.Name
	indices                  []fuelIndex
	// round is the last replay drawn in one piece, and kept says that the last draw lay in it.
	round int
	kept  bool
	// shrink is by hour: the multiple of the companions' gaps.
	shrink []float64
	// These are scratch for a curve's volatilities.
	wanted, gathered []float64

	// lean is nil unless shortages are being sought.
	lean *lean

	streams *streams
	sampler models.Sampler
	path    *models.Path
}

func newDrawer(src *source) *drawer {
	s := src.study
	names := slices.AppendSeq(append(s.seriesNames(), s.stressedAreas()...), maps.Keys(src.given))
	for unit, u := range s.Units {
		if s.Varies(unit) {
			names = append(names, scenario.Availability(u.Name))
		}
	}
	d := &drawer{source: src, Scenario: scenario.New(s.Hours, len(s.Units), names...), streams: newStreams(s), round: -1}
	d.price = d.Series[scenario.Price]
	d.load = d.Series[scenario.Load]
	for _, u := range s.Units {
		d.availability = append(d.availability, d.Series[scenario.Availability(u.Name)])
	}
	d.otherPrices = slices.DeleteFunc(s.seriesNames(), func(name scenario.Name) bool { return !name.IsPrice() })
	d.areaNames = slices.DeleteFunc(s.seriesNames(), func(name scenario.Name) bool { return !name.IsAreaLoad() })
	d.stressedAreas = s.stressedAreas()
	d.areaNames = append(d.areaNames, d.stressedAreas...)
	d.addFuelIndices()
	if src.companions != nil {
		d.shrink = make([]float64, s.Hours)
	}
	if s.Paths == nil {
		days := src.day(s.Hours-1) + 1
		d.sampler = src.generator.Sampler(days)
		d.path = src.newPath(days)
	}
	return d
}

func (d *drawer) draw(k int) error {
	s := d.study
	hours := s.Window(k)
	if d.inOnePiece {
		_, k = s.period(k)
		if d.kept = k == d.round; d.kept {
			return nil
		}
		d.round, hours = k, Span{0, s.Hours}
	}
	d.Restart(scenario.Span(hours))
	if s.Paths != nil {
		d.copyPath(k)
	} else if err := d.generate(k); err != nil {
		return err
	}
	s.fit.apply(d)
	for i := range d.indices {
		d.indices[i].fill(d.Span)
	}
	for unit := range d.forecastPurposes {
		d.makeForecast(k, unit)
	}
	for i := range s.anchors {
		s.anchors[i].apply(d)
	}
	if s.centre != nil {
		s.centre.apply(d)
	}
	for _, name := range d.stressedAreas {
		copy(d.Of(d.Series[name]), d.Of(d.load))
	}
	for i := range s.Stresses {
		s.Stresses[i].apply(d)
	}
	for i := range d.chains {
		if chain := &d.chains[i]; d.lean == nil || d.fleet.sizes[i] == 0 {
			chain.draw(d.streams.open(k, chain.purpose), d)
		}
	}
	for unit := range s.Units {
		for _, planned := range s.Units[unit].Maintenance {
			d.TakeOut(unit, scenario.Span(planned))
		}
	}
	if d.lean != nil {
		d.drawLeaning(k)
	}
	return nil
}

func (d *drawer) copyPath(k int) {
	p := d.study.Paths
	first, end := k, k+1
	if p.Consecutive {
		first = d.First / p.Hours
		end = first + 1
	}
	if d.inOnePiece {
		end = p.Count()
	}
	for name, all := range d.given {
		copy(d.Of(d.Series[name]), all[first*p.Hours:])
	}
	for path := first; path < end && p.Outages != nil; path++ {
		start := d.First + (path-first)*p.Hours
		for _, o := range p.Outages[path] {
			d.TakeOut(o.Unit, scenario.Span{First: start + o.First, End: start + o.End})
		}
	}
}

func (d *drawer) generate(k int) error {
	d.boundedDays = d.sampler.Sample(d.streams.open(k, pricePurpose), d.path)
	if d.usesLoad && !slices.ContainsFunc(d.path.Load, func(load float64) bool { return load != 0 }) {
		return invalid.Errorf("%w: the Generator left every Path.Load at zero, and a network or a load contract needs it", ErrNoLoad)
	}
	for _, run := range d.runs {
		slot := d.slots[run.First]
		copy(run.Of(d.price), d.path.Price[slot:])
		floats.ScaleTo(run.Of(d.load), d.study.LoadScale, d.path.Load[slot:slot+run.Len()])
	}
	d.takeDrawnSeries()
	for _, unit := range d.borrowers {
		if u := &d.study.Units[unit]; !d.borrow(d.availability[unit], u.Profile.Share, u.Profile.Start) {
			return invalid.Errorf("unit %s: its profile lacks a day of the price history: give one that covers the fitted window", u.Name)
		}
	}
	if d.companions != nil {
		return d.followCompanions()
	}
	return nil
}
