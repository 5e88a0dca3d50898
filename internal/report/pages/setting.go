package pages

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/analysis"
	"github.com/bidsim/bidsim/internal/base/numfmt"
	"github.com/bidsim/bidsim/internal/report"
)

type settingPage struct{ *analysis.Setting }

// summaryTable lists the assumptions.
func (s settingPage) summaryTable() *report.Table {
	t := &report.Table{Title: "What was simulated", TextColumns: []int{1}}
	t.Add("Study", s.Study)
	t.Add("Scenarios", s.describeScenarios())
	if s.Source.LoadsOnly {
		t.Add("Loads", s.describeSource())
	} else {
		t.Add("Prices", s.describeSource())
	}
	if s.Curve != nil {
		t.Add("Quotes", s.describeCurve())
	}
	t.Add("Market", s.describeMarket())
	if n := s.Outline.Network; n != nil && (n.ClearsDays || n.PostOutageFactor != 0) {
		t.Add("Operator", describeOperator(n))
	}
	if s.Stress != "" {
		t.Add("Stress", s.Stress)
	}
	if s.Measure.OfSystem() {
		t.Add("Measure", gauges[s.Measure].name)
	} else {
		t.Add("Company", s.describeCompany())
	}
	for _, u := range s.Outline.Units {
		if u.Battery != nil && u.Battery.SeesHorizon {
			t.Add("Foresight", u.Name+" knows every price in advance, so its earnings are an upper bound")
		}
	}
	if s.Outline.ServesLoad {
		t.Add("Solver", describeWork(s.Solver))
	}
	return t
}

func (s settingPage) describeScenarios() string {
	clock := ""
	if zone := s.Outline.Start.Location(); zone != time.UTC {
		clock = " (" + s.Outline.Start.Format("UTC-07:00") + ")"
	}
	return fmt.Sprintf("%s of %s, from %s%s; seed %d", numfmt.Count(s.Scenarios), numfmt.Plural(s.Hours, "hour"),
		s.Outline.Start.Format("Mon 2006-01-02 15:04"), clock, s.Seed)
}

func (s settingPage) describeSource() string {
	src := s.Source
	name := src.Name
	if src.Synthetic {
		name = "the built-in SYNTHETIC history, which is no real market's"
	}
	name = priceUnit(s.Source.Unit).after(name)
	switch src.Kind {
	case analysis.FromScenarioFile:
		return "the scenarios in " + name
	case analysis.FromReplay:
		return fmt.Sprintf("a replay of %s; days from %s to %s", name, src.From, src.To)
	}
	if src.Kind == analysis.FromModelFile {
		return fmt.Sprintf("%s, saved in %s; fitted on the days from %s to %s", src.Model, name, src.From, src.To)
	}
	return fmt.Sprintf("%s, fitted to %s; days from %s to %s", src.Model, name, src.From, src.To)
}

func (s settingPage) describeMarket() string {
	limit := func(name string, value float64) string {
		if math.IsInf(value, 0) {
			return "no " + name
		}
		return name + " " + plain(value)
	}
	rules := limit("floor", s.Outline.Floor) + ", " + limit("cap", s.Outline.Cap)
	n := s.Outline.Network
	if n == nil {
		return s.describeTaker() + "; " + rules
	}
	tie := "an unlimited tie"
	if !math.IsInf(n.TieMW, 1) {
		tie = "a " + plain(n.TieMW) + " MW tie"
	}
	if !s.Outline.ServesLoad {
		return fmt.Sprintf("%s; self-scheduled at the hub price, with no clearing; %s", n.Name, rules)
	}
	return fmt.Sprintf("%s; %s at bus %d; %s, lost load %s", n.Name, tie, n.HubBus, rules,
		plain(s.Outline.ValueOfLostLoad))
}

func (s settingPage) describeTaker() string {
	text := "a price-taker at the hub"
	if points := s.Outline.Points; len(points) > 0 {
		text += " and at " + strings.Join(points, ", ")
	}
	if s.Outline.RealTime {
		text += "; settled day-ahead and in real time"
	}
	return text
}

func (s settingPage) describeCompany() string {
	var names []string
	for _, u := range s.Outline.Units {
		names = append(names, u.Name)
	}
	capacity := plain(s.Outline.CapacityMW)
	units := fmt.Sprintf("%s (%s MW)", strings.Join(names, ", "), capacity)
	if len(names) == 0 {
		units = "no units"
	} else if len(names) > 6 {
		units = fmt.Sprintf("%d units (%s MW)", len(names), capacity)
	}
	return units + "; " + numfmt.Plural(len(s.Outline.Contracts), "contract")
}

func solverName(w market.Work) string {
	if w.Name == market.HiGHS {
		return "HiGHS " + w.Version
	}
	return "the built-in simplex method"
}

func describeWork(w market.Work) string {
	return fmt.Sprintf("%s; %s solves for %s hourly clearings", solverName(w), numfmt.Count(int(w.Solves)),
		numfmt.Count(int(w.Clearings)))
}
