package sim

import (
	"context"

	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/internal/numeric"
	"github.com/bidsim/bidsim/models"
)

// A Scenario is one future, before any clearing. Its slices are indexed by the
// study's hours, of which only those in its Span are set.
type Scenario struct {
	Span
	// Price is the hub's, before the floor and cap. Load is the load factor.
	Price, Load []float64
	// Out and Availability are by unit; a unit's Availability is nil unless it
	// varies. FuelPrice holds the fuels whose price varies.
	Out          [][]bool
	Availability [][]float64
	FuelPrice    map[string][]float64

	// changes marks the hours at which some unit goes out or comes back.
	changes []bool
	// hoursOut is by unit.
	hoursOut    []int
	boundedDays int
}

func (sc *Scenario) takeOut(unit int, hours Span) {
	if hours = hours.within(sc.Span); hours.Len() == 0 {
		return
	}
	out := sc.Out[unit][hours.First:hours.End]
	for i := range out {
		if !out[i] {
			out[i] = true
			sc.hoursOut[unit]++
		}
	}
	sc.changes[hours.First], sc.changes[hours.End] = true, true
}

// Draw calls visit with each of the study's scenarios in turn, exactly as Run
// would use them. The Scenario is overwritten after each call.
func Draw(ctx context.Context, s *Study, o Options, visit func(scenario int, sc *Scenario) error) error {
	s, err := s.anchored(ctx, o)
	if err != nil {
		return err
	}
	d := newDrawer(newSupply(s))
	for k := range s.Scenarios {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := d.draw(k); err != nil {
			return err
		}
		if err := visit(k, &d.Scenario); err != nil {
			return err
		}
	}
	return nil
}

// A supply is what every drawer of one study shares.
type supply struct {
	study     *Study
	generator models.Generator
	// slots maps each hour to its place in the generator's days of 24 hours, which
	// skips or repeats one where the clocks change.
	slots  []int
	chains []outageChain
}

func newSupply(s *Study) *supply {
	sp := &supply{study: s, generator: s.Generator, chains: outageChains(s)}
	if s.Generator == nil {
		return sp
	}
	for hour := range s.Hours {
		t := s.Time(hour)
		sp.slots = append(sp.slots, (numeric.DayNumber(t)-numeric.DayNumber(s.Generator.Start()))*models.HoursPerDay+t.Hour())
	}
	for _, stress := range s.Stresses {
		if stress.changesSpikes() {
			hours := stress.window(s)
			sp.generator = sp.generator.(models.SpikeGenerator).WithSpikes(stress.spikes(sp.day(hours.First), sp.day(hours.End-1)))
		}
	}
	return sp
}

func (sp *supply) day(hour int) int { return sp.slots[hour] / models.HoursPerDay }

// A drawer makes scenarios for one goroutine.
type drawer struct {
	*supply
	Scenario
	streams *streams
	sampler models.Sampler
	path    *models.Path
}

func newDrawer(sp *supply) *drawer {
	s := sp.study
	d := &drawer{supply: sp, streams: newStreams(s)}
	d.Price, d.Load, d.changes = make([]float64, s.Hours), make([]float64, s.Hours), make([]bool, s.Hours+1)
	d.Availability, d.FuelPrice, d.hoursOut = make([][]float64, len(s.Units)), map[string][]float64{}, make([]int, len(s.Units))
	for i := range s.Units {
		d.Out = append(d.Out, make([]bool, s.Hours))
		if s.Varies(i) {
			d.Availability[i] = make([]float64, s.Hours)
		}
	}
	if s.Paths != nil {
		for fuel := range s.Paths.FuelPrice {
			d.FuelPrice[fuel] = make([]float64, s.Hours)
		}
		return d
	}
	days := sp.day(s.Hours-1) + 1
	d.sampler, d.path = sp.generator.Sampler(days), models.NewPath(days)
	return d
}

// Varies reports whether a unit's available capacity changes by the hour.
func (s *Study) Varies(unit int) bool {
	return s.Units[unit].Profile != nil || s.Paths != nil && s.Paths.Availability[unit] != nil
}

func (d *drawer) draw(k int) error {
	s := d.study
	for unit, hours := range d.hoursOut {
		if hours > 0 {
			clear(d.Out[unit][d.First:d.End])
			d.hoursOut[unit] = 0
		}
	}
	clear(d.changes[d.First : d.End+1])
	d.Span = s.Window(k)
	if s.Paths != nil {
		d.copyPath(k)
	} else if err := d.generate(k); err != nil {
		return err
	}
	for i := range s.anchors {
		s.anchors[i].apply(&d.Scenario)
	}
	for i := range s.Stresses {
		s.Stresses[i].apply(s, &d.Scenario)
	}
	for i := range d.chains {
		chain := &d.chains[i]
		chain.draw(d.streams.open(k, chain.purpose), &d.Scenario)
	}
	return nil
}

func (d *drawer) copyPath(k int) {
	p := d.study.Paths
	take := func(to, from []float64) { copy(to[d.First:d.End], from[k*p.Hours:]) }
	take(d.Price, p.Price)
	take(d.Load, p.Load)
	for unit, shares := range d.Availability {
		if shares != nil {
			take(shares, p.Availability[unit])
		}
	}
	for fuel, prices := range d.FuelPrice {
		take(prices, p.FuelPrice[fuel])
	}
	if p.Outages != nil {
		for _, o := range p.Outages[k] {
			d.takeOut(o.Unit, Span{d.First + o.First, d.First + o.End})
		}
	}
}

func (d *drawer) generate(k int) error {
	d.boundedDays = d.sampler.Sample(d.streams.open(k, pricePurpose), d.path)
	price, load, scale := d.Price[:len(d.slots)], d.Load[:len(d.slots)], d.study.LoadScale
	for hour, slot := range d.slots {
		price[hour], load[hour] = d.path.Price[slot], scale*d.path.Load[slot]
	}
	for unit, shares := range d.Availability {
		if shares == nil {
			continue
		}
		u := &d.study.Units[unit]
		firstDay := numeric.DayNumber(u.Profile.Start)
		for hour, slot := range d.slots {
			i := (d.path.ShapeDay[slot/models.HoursPerDay]-firstDay)*models.HoursPerDay + slot%models.HoursPerDay
			if i < 0 || i >= len(u.Profile.Share) {
				return invalid.Errorf("unit %s: its profile lacks a day of the price history: give one that covers the fitted window", u.Name)
			}
			shares[hour] = u.Profile.Share[i]
		}
	}
	return nil
}
