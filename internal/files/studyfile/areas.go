package studyfile

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/files/prices"
	"github.com/bidsim/bidsim/internal/files/table"
	"github.com/bidsim/bidsim/internal/market/scenario"
	"github.com/bidsim/bidsim/sim"
)

// areaLoads are those of network.area_loads.
type areaLoads struct {
	// caseMW is the case's own load.
	caseMW float64
	// shares is by area: its load factor, as a multiple of that of all areas together.
	shares map[int]record
}

// caseAreas returns the case's load in each area that has any.
func (s *Study) caseAreas() map[int]float64 {
	loads := map[int]float64{}
	for _, bus := range s.grid.Buses {
		if !bus.Isolated {
			loads[bus.Area] += bus.LoadMW
		}
	}
	maps.DeleteFunc(loads, func(_ int, mw float64) bool { return mw <= 0 })
	return loads
}

func (f *file) areaLoadsPath() string { return valueOf(f.Network).AreaLoads }

var areaHeader = regexp.MustCompile(`(?i)^\s*(?:load|demand)?[\s:_-]*(?:area|zone|region)?[\s:_-]*(\d+)(?:\.0)?\s*(?:[(\[]?MW[)\]]?)?\s*$`)

// readAreas returns each area's load in MW.
func (s *Study) readAreas(ctx context.Context) (map[int]record, error) {
	path, inCase := s.file.areaLoadsPath(), s.caseAreas()
	names, err := remember(s, "areas", func() ([]string, error) { return prices.Headers(path) })
	if err != nil {
		return nil, err
	}
	areas := map[int]record{}
	for _, name := range names {
		match := areaHeader.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		area, _ := strconv.Atoi(match[1])
		if inCase[area] == 0 || areas[area].Series != nil {
			return nil, invalid.Errorf("%s has a column %q: give one column for each of the case's areas with load, which are %v", path, name, slices.Sorted(maps.Keys(inCase)))
		}
		options := s.optionsForAnotherFile()
		options.Series, options.Timezone = name, cmp.Or(options.Timezone, s.file.Prices.Timezone)
		series, err := s.readProfileFile(ctx, []string{path}, options, false)
		if err != nil {
			return nil, err
		}
		const leastShare, mostShare = 0.02, 50
		if low, high := slices.Min(series.Price), slices.Max(series.Price); series.Daily || low < 0 || high < leastShare*inCase[area] || high > mostShare*inCase[area] {
			return nil, invalid.Errorf("%s, column %q runs from %v to %v, and the case has %.6g MW in that area: give its load in MW, for each hour", path, name, low, high, inCase[area])
		}
		s.note(series)
		areas[area] = record{series}
	}
	if len(inCase) == 0 {
		return nil, invalid.Errorf("the case has no load for %s to scale: give its buses their loads", path)
	}
	for _, area := range slices.Sorted(maps.Keys(inCase)) {
		if areas[area].Series == nil {
			return nil, invalid.Errorf("%s has no column for area %d: head one with each area's number, of %v; it has %s",
				path, area, slices.Sorted(maps.Keys(inCase)), table.Quote(strings.Join(names, ", ")))
		}
	}
	return areas, nil
}

// takeAreaLoads makes their total the history's load. Without a history they stand in for one, whose price is 0.
func (s *Study) takeAreaLoads(ctx context.Context) error {
	if s.file.areaLoadsPath() == "" {
		return nil
	}
	loads, err := s.readAreas(ctx)
	if err != nil {
		return fmt.Errorf("network.area_loads: %w", err)
	}
	areas, inCase := slices.Sorted(maps.Keys(loads)), s.caseAreas()
	if first := loads[areas[0]]; s.history == nil {
		s.history, s.zoned = first.Clone(), first.Location != nil
		s.Source = Source{Kind: History, Name: s.file.areaLoadsPath(), LoadsOnly: true}
		clear(s.history.Price)
	}
	history := record{s.history.Clone()}
	history.Load, s.areas = make([]float64, len(history.Price)), &areaLoads{shares: map[int]record{}}
	for _, area := range areas {
		mw, covered := loads[area].slice(len(history.Price), func(hour int) time.Time { return history.Time(hour).In(history.zone()) })
		if !covered || history.Daily {
			return invalid.Errorf("network.area_loads runs from %s, but must cover the hourly prices, which run from %s: extend it, or shorten them",
				loads[area].describe(), history.describe())
		}
		floats.Add(history.Load, mw)
		s.areas.caseMW += inCase[area]
		s.areas.shares[area] = record{&prices.Series{Start: history.Start, Location: history.Location, Price: mw, Files: loads[area].Files}}
	}
	for area, r := range s.areas.shares {
		for hour, total := range history.Load {
			if r.Price[hour] *= s.areas.caseMW / inCase[area] / total; total == 0 {
				r.Price[hour] = 1
			}
		}
	}
	s.history = history.Series
	return nil
}

// scaleToAreas makes a share of the history's peak give the file's own MW.
func (s *Study) scaleToAreas(peakMW float64) {
	if s.areas != nil {
		s.Sim.LoadScale = literal(*s.file.Network.LoadScale * peakMW / s.areas.caseMW)
	}
}

func (s *Study) layAreas() error {
	for _, area := range slices.Sorted(maps.Keys(valueOf(s.areas).shares)) {
		name := scenario.AreaLoad(area)
		if err := s.laySeries(name, s.areas.shares[area]); err != nil {
			return fmt.Errorf("network.area_loads: %w", err)
		}
		if s.Source.Kind == Replay {
			floats.Mul(s.Sim.Paths.Series[string(name)], s.Sim.Paths.Load)
		}
	}
	return nil
}

// replayAreaLoads serves a planner's study that has loads and no prices.
func (s *Study) replayAreaLoads(ctx context.Context) error {
	p := &s.file.Prices
	if p.Model = cmp.Or(p.Model, string(Replay)); p.Model != string(Replay) || s.Sim.Network.TieMW != 0 || slices.ContainsFunc(s.Sim.Contracts, func(c sim.Contract) bool { return c.Bus == 0 }) {
		return invalid.Errorf("without prices.history there is no hub price, and the area loads are replayed: give a history, or else set " +
			"network.tie_mw = 0, leave out prices.model, and give each contract a bus")
	}
	if err := s.takeAreaLoads(ctx); err != nil {
		return err
	}
	return s.buildReplay()
}
