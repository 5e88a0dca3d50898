// Package studyfile reads and writes study files. Loading one reads the prices,
// fits the model, and builds the network, the units and the contracts.
package studyfile

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bidsim/bidsim/internal/catalog"
	"github.com/bidsim/bidsim/internal/prices"
	"github.com/bidsim/bidsim/internal/table"
	"github.com/bidsim/bidsim/models/evt"
	"github.com/bidsim/bidsim/optimize"
	"github.com/bidsim/bidsim/sim"
)

// A Study is a study file, ready to run.
type Study struct {
	Name string
	Sim  *sim.Study
	// Source says where the scenarios come from.
	Source Source

	Risk evt.Options
	// TailLevel is the level at which to explain the tail. HourlyScenario, unless
	// 0, asks for the risk of that scenario's hourly losses too; it counts from 1.
	TailLevel      float64
	HourlyScenario int
	// Optimize holds defaults, and HasGoal is false, if there is no [optimize].
	Optimize optimize.Problem
	HasGoal  bool

	// Inputs lists the files read.
	Inputs   []string
	Warnings []string

	// path names the study in messages.
	path string
	file *file
	// settings is by unit, with every layer applied.
	settings []unitSettings
	fitted   *catalog.Fitted
	history  *prices.Series
	// profiles holds the shares of capacity of the units that have a profile.
	profiles map[int]record
	// yearsBack is how many years of 52 weeks a replay was moved into the past.
	yearsBack int
}

// Options are those of the public study.Load.
type Options struct{ Prices, Set []string }

// Load reads the study at path. Where there is no such file, path may name one of
// the Examples; the empty path is the built-in study.
func Load(ctx context.Context, path string, o Options) (*Study, error) {
	if info, err := os.Stat(path); (err != nil || info.IsDir()) && (path == "" || slices.Contains(Examples(), path)) {
		return LoadExample(ctx, cmp.Or(path, DefaultExample), o)
	}
	text, err := table.ReadText(path)
	if err != nil {
		return nil, err
	}
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return load(ctx, &Study{Name: name, path: path, Inputs: []string{path}}, text, filepath.Dir(path), o)
}

// LoadExample loads one of the Examples.
func LoadExample(ctx context.Context, name string, o Options) (*Study, error) {
	text, err := Example(name)
	if err != nil {
		return nil, err
	}
	return load(ctx, &Study{Name: name, path: "the built-in study " + name}, text, ".", o)
}

// LoadText loads a study from its text, with paths relative to the folder dir.
func LoadText(ctx context.Context, name string, text []byte, dir string) (*Study, error) {
	return load(ctx, &Study{Name: name, path: "the study " + name}, text, dir, Options{})
}

func load(ctx context.Context, s *Study, text []byte, dir string, o Options) (*Study, error) {
	var err error
	if s.file, err = decode(s.path, text); err != nil {
		return nil, err
	}
	s.file.resolvePaths(dir)
	if err := s.file.replacePrices(o.Prices); err != nil {
		return nil, err
	}
	for _, setting := range o.Set {
		if err := s.file.set(setting); err != nil {
			return nil, err
		}
	}
	if err := s.build(ctx); err != nil {
		return nil, fmt.Errorf("%s: %w", s.path, err)
	}
	return s, nil
}

func (s *Study) build(ctx context.Context) error {
	s.Name, s.Sim = cmp.Or(s.file.Name, s.Name), &sim.Study{}
	// What is quick to check comes before the prices are read and fitted.
	for _, step := range []func() error{
		s.buildRisk, s.buildMarket, s.buildNetwork, s.buildUnits, s.buildContracts,
		func() error { return s.buildSource(ctx) },
		func() error { return s.readProfiles(ctx) },
		s.dateContracts, s.buildQuotes, s.Sim.Validate, s.readStrategy, s.buildProblem, s.Sim.Validate,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) warnf(format string, args ...any) { s.warn(fmt.Sprintf(format, args...)) }

func (s *Study) warn(warnings ...string) { s.Warnings = appendNew(s.Warnings, warnings) }

func (s *Study) read(paths ...string) { s.Inputs = appendNew(s.Inputs, paths) }

func appendNew(list, items []string) []string {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
