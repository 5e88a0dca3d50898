package intraday

import (
	"math"
	"math/rand/v2"

	"github.com/bidsim/bidsim/internal/numeric"
	"github.com/bidsim/bidsim/internal/season"
	"github.com/bidsim/bidsim/models"
)

// maxStretch limits how far a shape grows to suit a dearer day.
const maxStretch = 3

// A Sampler serves one goroutine. For each day of a path, in order from day 0,
// call Load and then either Fill or FillLoad. How many random numbers they take
// does not depend on prices.
type Sampler struct {
	model *Model
	days  []dayPlan
	// logLoad holds the history's last week and then the path.
	logLoad []float64
	shocks  *numeric.Table
	// own is the weight of the part of a load shock that price does not explain.
	own float64
	// spell is the swing model's for the next day, and firstSpell for day 0.
	spell, firstSpell float64
}

type dayPlan struct {
	pool *pool
	// intercept is the load model's, and typical the profile that replaces it.
	intercept float64
	typical   *[models.HoursPerDay]float64
}

// Sampler returns a sampler for paths of the given number of days.
func (m *Model) Sampler(days int) *Sampler {
	s := &Sampler{model: m, days: make([]dayPlan, days)}
	s.firstSpell = m.pools().spells[m.daily.Days()]
	start := m.Start()
	first := numeric.DayNumber(start)
	for day := range s.days {
		s.days[day] = dayPlan{pool: m.pools().on(start, day), typical: &season.TypicalWeek[numeric.Weekday(first+day)]}
		if m.load != nil {
			s.days[day].intercept = m.load.intercept(first + day)
		}
	}
	if m.load != nil {
		s.logLoad = make([]float64, loadLags+days)
		copy(s.logLoad, m.lastWeek())
		s.shocks, s.own = m.load.shocks(), math.Sqrt(1-m.load.correlation*m.load.correlation)
	}
	return s
}

func (m *Model) lastWeek() []float64 {
	week := make([]float64, loadLags)
	for i, load := range m.daily.Load[m.daily.Days()-loadLags:] {
		week[i] = math.Log(load / m.peakLoad)
	}
	return week
}

// next returns the logarithm of the load that follows a week.
func (m *loadModel) next(week *[loadLags]float64, rest float64) float64 {
	w := &m.lags
	y := (rest + w[0]*week[0]) + (w[1]*week[1] + w[2]*week[2]) + (w[3]*week[3] + w[4]*week[4]) + (w[5]*week[5] + w[6]*week[6])
	return numeric.Clamp(y, m.low, m.high)
}

// NextLoad returns the first simulated day's mean load, as a share of the peak,
// when its shock has the given normal score. The history must have load.
func (m *Model) NextLoad(score float64) float64 {
	rest := m.load.intercept(numeric.DayNumber(m.Start())) + m.load.shocks().At(score)
	return math.Exp(m.load.next((*[loadLags]float64)(m.lastWeek()), rest))
}

// Load draws a day's mean load, as a share of the peak. priceScore is the
// standard normal score of that day's price shock. Without load in the history
// it returns season.TypicalMeanLoad.
func (s *Sampler) Load(day int, priceScore float64, rng *rand.Rand) float64 {
	m := s.model.load
	if m == nil {
		return season.TypicalMeanLoad
	}
	shock := s.shocks.At(m.correlation*priceScore + s.own*rng.NormFloat64())
	y := m.next((*[loadLags]float64)(s.logLoad[day:]), s.days[day].intercept+shock)
	s.logLoad[loadLags+day] = y
	return numeric.Exp(y)
}

// Fill sets a day's hourly prices, hourly loads and ShapeDay, around its mean
// price and the mean load that Load returned.
func (s *Sampler) Fill(path *models.Path, day int, price, load float64, rng *rand.Rand) {
	s.Shape(path, day, price, load, rng.Uint64())
}

// Shape is Fill with its random bits already drawn. A path is quicker made by
// simulating all its days and then shaping them, in order.
func (s *Sampler) Shape(path *models.Path, day int, price, load float64, bits uint64) {
	if day == 0 {
		s.spell = s.firstSpell
	}
	widening := numeric.Exp(s.spell)
	d := s.lend(path, day, price, load, bits)
	bySize := numeric.Clamp(s.model.size(price)*d.perSize, 0, maxStretch)
	stretch := bySize
	if !d.spike {
		stretch *= widening * d.perSpell
	}
	// A wide spell must not sink a spiky day's other hours below any in the pool.
	if room := price - s.days[day].pool.floor; stretch*d.dip > room && stretch > bySize {
		stretch = numeric.Clamp(room/d.dip, bySize, stretch)
	}
	s.spell = s.model.swings.next(s.spell, d.surprise)
	rescale(hoursOf(path.Price, day), d.price, stretch, price-stretch*d.meanPrice)
}

// FillLoad is Fill for a model that makes its own hourly prices.
func (s *Sampler) FillLoad(path *models.Path, day int, price, load float64, rng *rand.Rand) {
	s.lend(path, day, price, load, rng.Uint64())
}

func (s *Sampler) lend(path *models.Path, day int, price, load float64, bits uint64) *donor {
	plan := &s.days[day]
	d := plan.pool.draw(price, bits)
	path.ShapeDay[day] = d.day
	if d.load == nil {
		*hoursOf(path.Load, day) = *plan.typical
	} else {
		rescale(hoursOf(path.Load, day), d.load, load*d.perLoad, 0)
	}
	return d
}

func hoursOf(values []float64, day int) *[models.HoursPerDay]float64 {
	return (*[models.HoursPerDay]float64)(values[day*models.HoursPerDay:])
}

// rescale is unrolled because it is where a path's time goes.
func rescale(to, from *[models.HoursPerDay]float64, scale, shift float64) {
	for i := 0; i <= models.HoursPerDay-6; i += 6 {
		to[i] = shift + scale*from[i]
		to[i+1] = shift + scale*from[i+1]
		to[i+2] = shift + scale*from[i+2]
		to[i+3] = shift + scale*from[i+3]
		to[i+4] = shift + scale*from[i+4]
		to[i+5] = shift + scale*from[i+5]
	}
}
