package results

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/report"
)

// Page says the result to people.
func (r *Optimization) Page() *report.Page {
	page := &report.Page{}
	page.Show(r.Setting.table())
	page.Say("%s", r.finding())
	if r.decides("hedges") {
		page.Show(r.hedgeTable())
	}
	if r.Offers != nil {
		page.Show(r.offerTable())
	}
	if r.Schedules != nil {
		page.Show(r.scheduleTable())
	}
	if r.Optimized != nil {
		page.Show(r.scoreTable())
		page.Show(r.Optimized.table("Value at risk of the optimised study"))
		if r.Hourly != nil {
			page.Show(r.Hourly.table())
		}
		page.Show(cvarTable(r.strategies()))
	}
	if r.ConsumerCost != nil && r.decides("offers") {
		page.Show(r.monitorTable())
	}
	if r.Frontier != nil {
		page.Show(r.frontierTable())
	}
	page.Warn(r.Warnings)
	return page
}

// strategies leaves out cost-based offers where the decision is just that.
func (r *Optimization) strategies() []*Strategy {
	if r.FromCostBased.Objective.Value == 0 {
		return []*Strategy{r.Baseline, r.Optimized}
	}
	return []*Strategy{r.Baseline, r.CostBased, r.Optimized}
}

func (r *Optimization) finding() string {
	text := "Chose the " + strings.Join(r.Decided, " and the ")
	if r.Training == nil {
		text = "Stopped before anything was chosen, so the study stands as written"
	} else {
		text += " on " + plural(r.Training.Scenarios, "scenario")
	}
	if r.Optimized == nil {
		return text + "."
	}
	judged := "judged on " + report.Count(r.Scenarios) + " fresh ones"
	if r.InSample {
		judged = "judged on the same ones"
	}
	s := r.Baseline.scale()
	text += fmt.Sprintf(", and %s. Against the study as written, %s", judged, s.describeChange(r.FromBaseline.Objective))
	if r.decides("offers") || r.decides("schedule") {
		text += " Against cost-based offers with the same hedges, " + s.describeChange(r.FromCostBased.Objective)
	}
	return text
}

func (r *Optimization) hedgeTable() *report.Table {
	t := &report.Table{Title: "Hedges", Header: []string{"", "Price", "As written", "Optimised", "Range, MW"}}
	for _, c := range r.Contracts {
		if c.MinMW < c.MaxMW {
			t.Add(c.Name, report.Fixed(c.Price, 2), position(c.WrittenMW), position(c.MW), plain(c.MinMW)+" to "+plain(c.MaxMW))
		}
	}
	return t
}

func (r *Optimization) offerTable() *report.Table {
	t := &report.Table{Title: "Offers", Header: []string{"", "Hours", "Mark-up", "Curve: up to MW @ price"}, TextColumns: []int{1, 3}}
	for i, offer := range r.Offers {
		var steps []string
		var asked, cost float64
		from := offer.MinMW
		for _, step := range offer.Steps {
			steps = append(steps, plain(step.MW)+"@"+plain(math.Round(step.Price*100)/100))
			asked, cost, from = asked+(step.Price-step.Cost)*(step.MW-from), cost+math.Abs(step.Cost)*(step.MW-from), step.MW
		}
		name := offer.Unit
		if i > 0 && r.Offers[i-1].Unit == name {
			name = ""
		}
		t.Add(name, offer.Block, report.Percent(asked/cost, 1), strings.Join(steps, " "))
	}
	t.Note = "The mark-up is the mean over the curve."
	if !r.sim.Clears() {
		t.Note = "A price-taker cannot move the price, so it does best to offer its cost."
	}
	return t
}

func (r *Optimization) scheduleTable() *report.Table {
	t := &report.Table{Title: "Self-schedule", Header: []string{"", "Least MW", "Mean MW", "Most MW", "MWh"}}
	for _, s := range r.Schedules {
		total := floats.Sum(s.MW)
		t.Add(s.Unit, report.Fixed(slices.Min(s.MW), 1), report.Fixed(total/float64(len(s.MW)), 1), report.Fixed(slices.Max(s.MW), 1), report.Fixed(total, 0))
	}
	return t
}

func (r *Optimization) scoreTable() *report.Table {
	s := r.Baseline.scale()
	t := &report.Table{Title: "Scores", Header: []string{"", "Objective", "Mean loss", "CVaR " + report.Level(r.Goal.Level)}, Note: r.Goal.describe()}
	for _, strategy := range r.strategies() {
		t.Add(strategy.Name, s.of(strategy.Objective), s.of(strategy.MeanLoss), s.of(strategy.CVaR))
	}
	return t
}

func (r *Optimization) monitorTable() *report.Table {
	cost, optimized, s := r.CostBased.System, r.Optimized.System, scale{report.Decimals(float64(r.CostBased.System.ConsumerCost))}
	t := &report.Table{Title: "What a market monitor would see", Header: []string{"", "Cost-based", "Optimised"},
		Note: fmt.Sprintf("The mark-ups change consumers' bill by %s (95%% interval %s), or %s.", s.signed(r.ConsumerCost.Value),
			s.between(r.ConsumerCost.Low, r.ConsumerCost.High), report.Percent(float64(r.ConsumerCost.Value)/math.Abs(float64(cost.ConsumerCost)), 2))}
	t.Add("Hours in which the company sets a price", report.Percent(float64(cost.PriceSettingShare), 1), report.Percent(float64(optimized.PriceSettingShare), 1))
	t.Add("Price in the zone, weighted by load", report.Fixed(float64(cost.ZonePrice), 2), report.Fixed(float64(optimized.ZonePrice), 2))
	t.Add("Consumer cost", s.of(cost.ConsumerCost), s.of(optimized.ConsumerCost))
	return t
}

func (r *Optimization) frontierTable() *report.Table {
	s := r.Baseline.scale()
	t := &report.Table{Title: "Frontier: the most mean profit for each CVaR", Header: []string{"", "CVaR " + report.Level(r.Goal.Level), "Mean profit", "Hedges, MW"}, TextColumns: []int{3},
		Note: "Each point is chosen on the training scenarios and judged like the decision. A contract struck at fair value earns nothing on average, so along it the frontier is flat but for sampling error."}
	for i, p := range r.Frontier {
		var volumes []string
		for j, mw := range p.ContractMW {
			if c := r.Contracts[j]; c.MinMW < c.MaxMW {
				volumes = append(volumes, report.Fixed(mw, 1))
			}
		}
		t.Add(fmt.Sprint(i+1), s.of(number(p.CVaR)), s.of(number(-p.MeanLoss)), strings.Join(volumes, "  "))
	}
	return t
}
