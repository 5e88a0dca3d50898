package intraday

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/internal/numeric"
)

const (
	// poolDays is how many like days can lend a simulated day their shape.
	poolDays = 56
	// neighbours is how many of them, nearest in mean price, it draws from.
	neighbours = 10
	// recentHorizon is how many days ahead the latest shapes are used. Later days
	// take the shapes of their own time of year.
	recentHorizon = 28
	// seasonalDays is how far back those are sought.
	seasonalDays = 728
)

// A donor is a historical day that lends its shape.
type donor struct {
	price, load *[models.HoursPerDay]float64
	meanPrice   float64
	// perSize and perLoad are the reciprocals of size(meanPrice) and of mean load.
	perSize, perLoad float64
	day              int
}

// A pool holds like days, in ascending order of mean price.
type pool struct {
	means  []float64
	donors []donor
}

// pools holds the pool of each kind of day: the recent one, then each month's.
type pools struct {
	kinds    [7]int
	bySeason [7][1 + 12]func() *pool
}

func newPools(m *Model) *pools {
	p := &pools{kinds: dayKinds(m)}
	for kind := range p.bySeason {
		for season := range p.bySeason[kind] {
			p.bySeason[kind][season] = sync.OnceValue(func() *pool { return p.gather(m, kind, time.Month(season)) })
		}
	}
	return p
}

// on returns the pool of a simulated day, counted from 0 at start.
func (p *pools) on(start time.Time, ahead int) *pool {
	date := start.AddDate(0, 0, ahead)
	season := 0
	if ahead >= recentHorizon {
		season = int(date.Month())
	}
	return p.bySeason[p.kinds[date.Weekday()]][season]()
}

// gather pools the days of one kind that are nearest to a month, in any year, or
// the latest ones for month 0.
func (p *pools) gather(m *Model, kind int, month time.Month) *pool {
	first, end := numeric.DayNumber(m.daily.Start), m.daily.Days()
	var days []int
	for t := end - 1; t >= max(end-seasonalDays, 0); t-- {
		if p.kinds[numeric.Weekday(first+t)] == kind {
			days = append(days, t)
		}
	}
	if month != 0 {
		middle := (float64(month) - 0.5) / 12 * numeric.DaysPerYear
		distance := func(t int) float64 { return math.Abs(math.Remainder(float64(first+t)-middle, numeric.DaysPerYear)) }
		slices.SortStableFunc(days, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
	}
	days = days[:min(len(days), poolDays)]
	slices.SortStableFunc(days, func(a, b int) int { return cmp.Compare(m.daily.Price[a], m.daily.Price[b]) })
	like := &pool{}
	for _, t := range days {
		like.means = append(like.means, m.daily.Price[t])
		like.donors = append(like.donors, m.donor(t))
	}
	return like
}

func (m *Model) donor(t int) donor {
	d := donor{price: m.hours(m.history.Price, t), meanPrice: m.daily.Price[t], day: numeric.DayNumber(m.daily.Start) + t}
	d.perSize = 1 / m.size(d.meanPrice)
	if m.load != nil {
		d.load, d.perLoad = m.hours(m.history.Load, t), 1/m.daily.Load[t]
	}
	return d
}

// size is what a day's swings are taken to be in proportion to. It is never 0.
func (m *Model) size(meanPrice float64) float64 { return math.Abs(meanPrice) + m.spread + 1e-100 }

func (m *Model) hours(values []float64, t int) *[models.HoursPerDay]float64 {
	if m.history.PerDay == models.HoursPerDay {
		return (*[models.HoursPerDay]float64)(values[t*models.HoursPerDay:])
	}
	return (*[models.HoursPerDay]float64)(slices.Repeat(values[t:t+1], models.HoursPerDay))
}

// draw picks, by the given random bits, one of the days nearest in rank to price.
func (p *pool) draw(price float64, bits uint64) *donor {
	// Halving without branches: the comparisons are as good as random.
	rank := 0
	for span := len(p.means); span > 1; span -= span / 2 {
		rank += span / 2 * below(p.means[rank+span/2-1], price)
	}
	width := min(neighbours, len(p.means))
	first := min(max(rank-width/2, 0), len(p.means)-width)
	return &p.donors[first+int((bits>>32)*uint64(width)>>32)]
}

func below(a, b float64) int {
	if a < b {
		return 1
	}
	return 0
}

// dayKinds says which weekdays may lend each other their shapes: the working
// days, and the weekend days, unless the weekday explains most of how their
// shapes differ.
func dayKinds(m *Model) [7]int {
	var kinds [7]int
	for _, group := range [][]time.Weekday{
		{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday}, {time.Saturday, time.Sunday},
	} {
		apart := 0.0
		for i := range group {
			apart += m.shapeScatter(group[i : i+1])
		}
		distinct := apart < m.shapeScatter(group)/2
		for _, weekday := range group {
			kinds[weekday] = int(group[0])
			if distinct {
				kinds[weekday] = int(weekday)
			}
		}
	}
	return kinds
}

// shapeScatter sums the squared distances of the last year's shapes, on the
// given weekdays, from their mean shape.
func (m *Model) shapeScatter(weekdays []time.Weekday) float64 {
	if m.history.PerDay == 1 {
		return 0
	}
	var (
		sums         [models.HoursPerDay]float64
		squares, n   float64
		first, after = numeric.DayNumber(m.daily.Start), m.daily.Days()
	)
	for t := max(after-364, 0); t < after; t++ {
		if !slices.Contains(weekdays, numeric.Weekday(first+t)) {
			continue
		}
		n++
		for hour, price := range m.hours(m.history.Price, t) {
			swing := price - m.daily.Price[t]
			sums[hour] += swing
			squares += swing * swing
		}
	}
	for _, sum := range sums {
		squares -= sum * sum / n
	}
	return squares
}
