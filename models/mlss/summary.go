package mlss

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bidsim/bidsim/models/internal/mgh"
)

// A Summary describes a fitted model. All of its numbers are finite.
type Summary struct {
	Options Options `json:"options"`
	Hours   []Hour  `json:"hours"`
	// Correlation is that of the 24 recovered Lévy increments, before any tie is
	// taken out. An hour that never moves has 0 with every other.
	Correlation [][]float64 `json:"increment_correlation"`
	// Components holds the shares of Correlation's principal components, largest
	// first, and ComponentsFor95 says how many of them make up 95%.
	Components      []float64 `json:"principal_components"`
	ComponentsFor95 int       `json:"components_for_95"`
	// Law is the joint law in use. Lambda, Chi and Psi give its mixing law, whose
	// mean is 1; they are 0 for a Gaussian law.
	Law    Score   `json:"law"`
	Lambda float64 `json:"lambda"`
	Chi    float64 `json:"chi"`
	Psi    float64 `json:"psi"`
	// Ranking holds every family's score, best first, if Options.Rank is set.
	Ranking []Score `json:"ranking,omitempty"`
	// JumpDays is the share of days with a jump in any hour.
	JumpDays float64 `json:"share_of_days_with_jumps"`
	// LevelSpread is the long-term standard deviation of the level about the trend.
	LevelSpread     float64 `json:"level_sd"`
	LowestPrice     float64 `json:"lowest_price"`
	HighestPrice    float64 `json:"highest_price"`
	LoadCorrelation float64 `json:"load_price_correlation"`
}

// An Hour describes one hour of the day.
type Hour struct {
	Up     HourSpikes `json:"up"`
	Down   HourSpikes `json:"down"`
	Kernel Kernel     `json:"kernel"`
	// BaseSpread is the standard deviation of the base.
	BaseSpread float64 `json:"base_sd"`
}

// HourSpikes adds to an hour's estimates what they find in the fitted window.
type HourSpikes struct {
	Spikes
	Jumps    int     `json:"jumps"`
	MeanJump float64 `json:"mean_jump"`
	// Spread is the standard deviation of the spike component.
	Spread float64 `json:"sd"`
}

// Summary describes m, as fitted.
func (m *Model) Summary() Summary {
	p := m.split(m.window(), false)
	s := Summary{
		Options: m.options, Law: m.joint.Score, Ranking: slices.Clone(m.joint.Ranking),
		LevelSpread: m.level.shock / math.Sqrt(1-m.level.kept*m.level.kept),
		LowestPrice: m.now.low, HighestPrice: m.now.high, LoadCorrelation: m.load.Correlation(),
	}
	if w := m.joint.Law.Mixing; w != nil {
		s.Lambda, s.Chi, s.Psi = w.Lambda, w.Chi, w.Psi
	}
	for hour, fit := range m.hours {
		part := &p.hours[hour]
		s.Hours = append(s.Hours, Hour{
			Up: part.found(fit.Up, up), Down: part.found(fit.Down, down), Kernel: fit.Kernel, BaseSpread: stat.StdDev(part.base, nil),
		})
	}
	for _, day := range m.lenders.days {
		s.JumpDays += float64(min(len(day.jumps), 1)) / float64(len(m.lenders.days))
	}
	s.Correlation = p.correlation()
	s.Components, s.ComponentsFor95 = principalComponents(s.Correlation)
	return s
}

func (p *hourParts) found(s Spikes, direction int) HourSpikes {
	jumps := floats.Count(func(size float64) bool { return size > 0 }, p.jumps[direction])
	return HourSpikes{
		Spikes: s, Jumps: jumps, MeanJump: floats.Sum(p.jumps[direction]) / float64(max(jumps, 1)),
		Spread: stat.StdDev(p.spikes[direction], nil),
	}
}

func (p *parts) correlation() [][]float64 {
	matrix := make([][]float64, hours)
	for i := range matrix {
		matrix[i] = make([]float64, hours)
		matrix[i][i] = 1
		for j := range i {
			if r := stat.Correlation(p.hours[i].increments[burnIn:], p.hours[j].increments[burnIn:], nil); math.Abs(r) < 2 {
				matrix[i][j], matrix[j][i] = r, r
			}
		}
	}
	return matrix
}

func principalComponents(correlation [][]float64) (shares []float64, for95 int) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(len(correlation), slices.Concat(correlation...)), false) {
		return nil, 0
	}
	explained := 0.0
	for _, value := range slices.Backward(eigen.Values(nil)) {
		if explained < 0.95 {
			for95++
		}
		shares = append(shares, max(value, 0)/float64(len(correlation)))
		explained += shares[len(shares)-1]
	}
	return shares, for95
}

// A Split takes one hour's prices in the fitted window apart, day by day:
//
//	Price = Season + Base + Up - Down
//
// Season is the trend plus the weekday's mean.
type Split struct {
	Hour   int       `json:"hour"`
	Price  []float64 `json:"price"`
	Season []float64 `json:"season"`
	Base   []float64 `json:"base"`
	Up     []float64 `json:"up"`
	Down   []float64 `json:"down"`
}

// Split returns the split of the hour that starts at the given time, 0 to 23.
func (m *Model) Split(hour int) Split {
	window := m.window()
	p, fit := m.split(window, false), &m.hours[hour]
	part := p.hours[hour]
	s := Split{Hour: hour, Price: pricesAt(window, hour), Season: p.trend.Past, Base: part.base, Up: part.spikes[up], Down: part.spikes[down]}
	floats.AddConst(fit.BaseMean, s.Base)
	for day := range s.Season {
		s.Season[day] += fit.Weekdays.On(window.Start.Weekday(), day)
	}
	return s
}

// Warnings says where the model had to fall back on something simpler. The
// hours with one factor are common, and are in the [Summary] instead.
func (m *Model) Warnings() []string {
	warnings := m.load.Warnings()
	warn := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	for direction, name := range []string{"upward", "downward"} {
		none := m.hoursWithoutSpikes(direction)
		warn(none != "", "the history has no %s spikes in %s, so scenarios have none there", name, none)
	}
	warn(m.lenders.mostlyExponential(),
		"most hours have too few distinct jumps for a Pareto fit, so their sizes are exponential, which may understate spikes: fit about two years if you can")
	joint := &m.joint
	warn(joint.FreeHours < hours && m.history().PerDay == hours,
		"the hours' covariance is singular: the joint law is fitted to %d of the 24, and the rest follow from those", joint.FreeHours)
	warn(joint.Score.Family != m.options.Family,
		"the %s law has no best fit to these increments, as happens when most days are alike, so they are Gaussian", m.options.Family)
	if w := joint.Law.Mixing; joint.Score.Family == string(mgh.StudentT) && w != nil {
		warn(joint.Score.Skewed && w.Lambda >= -2 && !m.options.Resample,
			"a skewed t law with %.1f degrees of freedom has no variance, so the model's price bounds decide its spread: prefer the nig family", -2*w.Lambda)
	}
	warn(m.options.Rank && len(joint.Ranking) < rankedLaws,
		"the ranking leaves out %d of the %d laws, whose likelihood has no maximum", rankedLaws-len(joint.Ranking), rankedLaws)
	return warnings
}

func (l *lenders) mostlyExponential() bool {
	lead := 0
	for _, day := range l.days {
		for _, j := range day.jumps {
			if j.law.Xi == 0 {
				lead++
			} else {
				lead--
			}
		}
	}
	return lead > 0
}

// hoursWithoutSpikes names them, or returns "".
func (m *Model) hoursWithoutSpikes(direction int) string {
	var starts []string
	for hour := range m.hours {
		if m.hours[hour].spikes(direction).Sigma == 0 {
			starts = append(starts, fmt.Sprintf("%02d:00", hour))
		}
	}
	switch len(starts) {
	case 0:
		return ""
	case 1:
		return "the hour from " + starts[0]
	case hours:
		return "any hour"
	}
	return "the hours from " + strings.Join(starts, ", ")
}
