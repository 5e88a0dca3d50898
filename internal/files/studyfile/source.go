package studyfile

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/warn"
	"github.com/bidsim/bidsim/internal/files/prices"
	"github.com/bidsim/bidsim/internal/files/store"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/internal/model/catalog"
	"github.com/bidsim/bidsim/internal/model/synthetic"
	"github.com/bidsim/bidsim/models"
)

// A Source says where a study's scenarios come from.
type Source struct {
	Kind SourceKind `json:"kind"`
	// Name is that of the file, and Unit that of its prices, where it states one.
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
	// Synthetic is true for the built-in histories, which are no real market's.
	Synthetic bool   `json:"synthetic"`
	Model     string `json:"model,omitempty"`
	// From and To date the days fitted or replayed.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// LoadsOnly is true for a planner's file of loads, which stands in for a history of prices.
	LoadsOnly bool `json:"-"`
}

// SameAs reports whether two sources are the same but for how a path is spelt.
func (s Source) SameAs(other Source) bool {
	s.Name, other.Name = filepath.Base(s.Name), filepath.Base(other.Name)
	return s == other
}

// A SourceKind is a kind of Source.
type SourceKind string

// The kinds of source.
const (
	History      SourceKind = "history"
	ModelFile    SourceKind = "model"
	ScenarioFile SourceKind = "scenarios"
	Replay       SourceKind = "replay"
)

const (
	syntheticHistory = "synthetic"
	spikyHistory     = "synthetic-spiky"

	defaultScenarios      = 100_000
	defaultPilotScenarios = 20_000
	// An anchor's sampling error moves every price, so it gets a longer pilot.
	anchoredPilotScenarios = 100_000
)

// replacePrices tells a history from a model or scenarios by what the file is.
func (f *file) replacePrices(paths []string) error {
	if len(paths) == 0 {
		return nil
	}
	p := &f.Prices
	p.History, p.Fitted, p.Scenarios = nil, "", ""
	switch {
	case strings.EqualFold(filepath.Ext(paths[0]), ".json"):
		p.Fitted, p.Spec = paths[0], catalog.Spec{}
	case store.IsScenarioFile(paths[0]):
		p.Scenarios, p.Spec = paths[0], catalog.Spec{}
		f.Simulation.Scenarios, f.Simulation.Hours = nil, nil
	default:
		var list []any
		for _, path := range paths {
			list = append(list, path)
		}
		p.History = list
		return nil
	}
	if len(paths) > 1 {
		return invalid.Errorf("%s is a model or a scenario file, so it cannot be joined with others: give it alone", paths[0])
	}
	return nil
}

func (s *Study) buildSource(ctx context.Context) error {
	p, t := &s.file.Prices, &s.file.Simulation
	s.Sim.Seed = orDefault(&t.Seed, 1)
	given := slices.DeleteFunc([]bool{len(texts(p.History)) > 0, p.Fitted != "", p.Scenarios != ""}, func(set bool) bool { return !set })
	switch {
	case len(given) == 0 && s.file.areaLoadsPath() != "":
		return s.replayAreaLoads(ctx)
	case p.Fitted != "" && s.file.areaLoadsPath() != "":
		return invalid.Errorf("network.area_loads follows the hours of a history, which a model file lacks: give the history in its place")
	case len(given) != 1:
		return invalid.Errorf("[prices] needs exactly one of history, fitted and scenarios: set one, or give --prices FILE")
	case p.Scenarios != "":
		return s.readScenarios(ctx)
	case p.Fitted != "":
		return s.readModel()
	}
	if p.Model == "" && s.file.Format > 1 {
		p.Model = catalog.JointModel
	}
	if p.Model != string(Replay) {
		if err := p.Validate(); err != nil {
			return err
		}
	}
	if err := s.readHistory(ctx); err != nil {
		return err
	}
	if err := s.takeAreaLoads(ctx); err != nil {
		return err
	}
	if s.Source.Model = p.Model; p.Model == string(Replay) {
		return s.buildReplay()
	}
	return nil
}

func (s *Study) readHistory(ctx context.Context) (err error) {
	paths := texts(s.file.Prices.History)
	s.Source = Source{Kind: History, Name: strings.Join(paths, ", ")}
	s.Source.Synthetic = isSynthetic(paths)
	s.history, err = s.recall(reading{kind: "history", paths: paths, options: s.file.Prices.Options}, func() (*prices.Series, error) {
		if !s.Source.Synthetic {
			return prices.Read(ctx, paths, s.file.Prices.Options)
		}
		h := builtInHistory(paths[0])
		return &prices.Series{Start: h.Start, Price: h.Price, Load: h.Load, Files: paths}, nil
	})
	if err != nil || s.Source.Synthetic {
		return err
	}
	s.Source.Unit = s.history.Unit
	s.read(s.history.Files...)
	s.zoned = s.history.Location != nil
	s.Warnings.Add(s.history.Warnings...)
	return nil
}

func builtInHistory(name string) *models.History {
	if name == spikyHistory {
		return synthetic.SpikyHistory()
	}
	return synthetic.History()
}

// marketZone returns the market's clock, or nil while the prices name none.
func (s *Study) marketZone() *time.Location {
	switch {
	case !s.zoned:
		return nil
	case s.history != nil:
		return s.history.Location
	}
	return s.Sim.Start.Location()
}

func (s *Study) zone() *time.Location { return cmp.Or(s.marketZone(), time.UTC) }

func (s *Study) readModel() (err error) {
	p := &s.file.Prices
	if s.fitted, err = store.ReadModel(p.Fitted); err != nil {
		return err
	}
	if p.Model != "" && p.Model != s.fitted.Spec.Model || p.Spec != (catalog.Spec{Model: p.Model}) {
		return invalid.Errorf("%s is already fitted, as %s: remove the model's settings, or give the history in its place", p.Fitted, s.fitted.Spec.Model)
	}
	s.Source = Source{Kind: ModelFile, Name: p.Fitted}
	s.read(p.Fitted)
	zone, err := s.useZone(cmp.Or(p.Timezone, s.fitted.Timezone))
	if err != nil {
		return err
	}
	return s.useModel(zone)
}

func (s *Study) useZone(name string) (*time.Location, error) {
	s.zoned = name != ""
	if !s.zoned {
		return time.UTC, nil
	}
	return prices.LoadZone(name)
}

func (s *Study) useModel(zone *time.Location) error {
	t := &s.file.Simulation
	s.Sim.Generator, s.Sim.Scenarios = s.fitted.Model, orDefault(&t.Scenarios, defaultScenarios)
	s.Source.Model, s.Source.From, s.Source.To = s.fitted.Spec.Model, s.fitted.From.Format(time.DateOnly), s.fitted.To.Format(time.DateOnly)
	for _, warning := range s.fitted.Warnings {
		if s.Sim.UsesLoad() || warning.Kind != warn.NoLoad {
			s.Warnings.Add(warning)
		}
	}
	if s.bidding && s.past == nil {
		if err := s.checkBidDay(); err != nil {
			return err
		}
	}
	if err := s.buildHorizon(midnight(s.fitted.Model.Start(), zone), defaultHours); err != nil {
		return err
	}
	s.Sim.PilotScenarios = orDefault(&t.PilotScenarios, s.usualPilot())
	return nil
}

// undatedStart is a Monday, for scenario files that the study does not date.
var undatedStart = time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC)

// definedSeries names the prices of the study's points and fuels, and the loads of its areas.
func (s *Study) definedSeries() []scenario.Name {
	var names []scenario.Name
	for point := range s.file.Points {
		names = append(names, scenario.Price.At(point), scenario.RealTime.At(point))
	}
	for fuel := range s.file.Fuels {
		names = append(names, scenario.Fuel(fuel))
	}
	for area := range s.caseAreas() {
		names = append(names, scenario.AreaLoad(area))
	}
	slices.Sort(names)
	return names
}

func (s *Study) readScenarios(ctx context.Context) error {
	p, t := &s.file.Prices, &s.file.Simulation
	paths, warnings, err := store.ReadScenarios(ctx, p.Scenarios, s.Sim, s.definedSeries()...)
	if err != nil {
		return err
	}
	s.Source, s.Sim.Paths = Source{Kind: ScenarioFile, Name: p.Scenarios}, paths
	s.read(p.Scenarios)
	s.Warnings.Add(warnings...)
	if t.Start == nil && len(s.file.Blocks) > 0 {
		s.warnf(warn.Calendar, "simulation.start is not set, so blocks take the scenarios to start on Monday %s at 00:00.", undatedStart.Format(time.DateOnly))
	}
	if t.Start != nil && len(s.file.Blocks) > 0 && p.Timezone == "" {
		s.warnf(warn.Calendar, "A scenario file has no time zone, so blocks follow a clock that never changes: give --timezone if the horizon crosses a clock change.")
	}
	zone, err := s.useZone(p.Timezone)
	if err == nil {
		err = s.buildHorizon(midnight(undatedStart, zone), paths.Hours)
	}
	if s.bidding && paths.Hours < s.Sim.Hours {
		s.Sim.Hours, t.Hours, t.End = paths.Hours, &paths.Hours, nil
		s.warnf(warn.ScenarioFile, "%s has only %d hours, so the bid is for those, and not the whole day.", p.Scenarios, paths.Hours)
	}
	s.Sim.Scenarios = min(orDefault(&t.Scenarios, paths.Count()), paths.Count())
	if *t.Scenarios != paths.Count() || s.Sim.Hours < paths.Hours {
		s.warnf(warn.ScenarioFile, "%s has %d scenarios of %d hours, and the first %d hours of %d are used.", p.Scenarios, paths.Count(), paths.Hours, s.Sim.Hours, s.Sim.Scenarios)
	}
	*t.Scenarios = s.Sim.Scenarios
	return err
}
