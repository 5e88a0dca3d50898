package results

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/report"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

// An Invocation is the program and the command line that made a result.
type Invocation struct {
	Version string   `json:"version"`
	Go      string   `json:"go_version"`
	Command []string `json:"command"`
}

// NewInvocation records a command line, without the program's name.
func NewInvocation(version string, args []string) Invocation {
	return Invocation{version, runtime.Version(), append([]string{"bidsim"}, args...)}
}

// A Setting is what was simulated, in enough detail to do it again.
type Setting struct {
	Format int `json:"format"`
	Invocation
	Study     string         `json:"study"`
	Scenarios int            `json:"scenarios"`
	Hours     int            `json:"hours"`
	Start     string         `json:"start"`
	Seed      uint64         `json:"seed"`
	Source    study.Source   `json:"source"`
	Network   *string        `json:"network"`
	Inputs    []Input        `json:"inputs"`
	Settings  map[string]any `json:"settings"`
	Solver    market.Work    `json:"solver"`
	Warnings  []string       `json:"warnings"`

	sim *sim.Study
}

// An Input is a file that was read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// NewSetting records a loaded study.
func NewSetting(call Invocation, s *study.Study) (Setting, error) {
	setting := Setting{
		Format: Format, Invocation: call, Study: s.Name, Scenarios: s.Sim.Scenarios, Hours: s.Sim.Window(0).Len(),
		Start: s.Sim.Start.Format(time.RFC3339), Seed: s.Sim.Seed, Source: s.Source,
		Inputs: []Input{}, Warnings: append([]string{}, s.Warnings...), sim: s.Sim,
	}
	if s.Sim.Network != nil {
		setting.Network = &s.Sim.Network.Case.Name
	}
	for _, path := range s.Inputs {
		sum, err := hashFile(path)
		if err != nil {
			return setting, err
		}
		setting.Inputs = append(setting.Inputs, Input{path, sum})
	}
	var err error
	setting.Settings, err = s.Settings()
	return setting, err
}

// hashFile returns "" for a pipe, which cannot be read twice.
func hashFile(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

func (s *Setting) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(s.Warnings, warning) {
			s.Warnings = append(s.Warnings, warning)
		}
	}
}

func (s *Setting) warnf(format string, args ...any) { s.warn(fmt.Sprintf(format, args...)) }

// table lists the assumptions.
func (s *Setting) table() *report.Table {
	t := &report.Table{Title: "What was simulated", TextColumns: []int{1}}
	t.Add("Study", s.Study)
	t.Add("Scenarios", s.describeScenarios())
	t.Add("Prices", s.describeSource())
	t.Add("Market", s.describeMarket())
	t.Add("Company", s.describeCompany())
	if s.sim.Clears() {
		t.Add("Solver", describeWork(s.Solver))
	}
	return t
}

func (s *Setting) describeScenarios() string {
	clock := ""
	if zone := s.sim.Start.Location(); zone != time.UTC {
		clock = " (" + s.sim.Start.Format("UTC-07:00") + ")"
	}
	return fmt.Sprintf("%s of %s hours, from %s%s; seed %d", report.Count(s.Scenarios), report.Count(s.Hours), s.sim.Start.Format("Mon 2006-01-02 15:04"), clock, s.Seed)
}

func (s *Setting) describeSource() string {
	src := s.Source
	name := src.Name
	if src.Synthetic {
		name = "the built-in SYNTHETIC history, which is no real market's"
	}
	if src.Unit != "" {
		name += ", in " + src.Unit
	}
	switch src.Kind {
	case study.ScenarioFile:
		return "the scenarios in " + name
	case study.Replay:
		return fmt.Sprintf("a replay of %s to %s in %s", src.From, src.To, name)
	}
	return fmt.Sprintf("%s, fitted to %s to %s of %s", src.Model, src.From, src.To, name)
}

func (s *Setting) describeMarket() string {
	limit := func(name string, value float64) string {
		if math.Abs(value) == study.NoPriceLimit {
			return "no " + name
		}
		return name + " " + plain(value)
	}
	rules := limit("floor", s.sim.Rules.Floor) + ", " + limit("cap", s.sim.Rules.Cap)
	n := s.sim.Network
	if n == nil {
		return "a price-taker at the hub; " + rules
	}
	tie := "an unlimited tie"
	if !math.IsInf(n.TieMW, 1) {
		tie = "a " + plain(n.TieMW) + " MW tie"
	}
	if !s.sim.Clears() {
		return fmt.Sprintf("%s; self-scheduled at the hub price, with no clearing; %s", n.Case.Name, rules)
	}
	return fmt.Sprintf("%s; %s at bus %d; %s, lost load %s", n.Case.Name, tie, n.HubBus, rules, plain(s.sim.Rules.ValueOfLostLoad))
}

func (s *Setting) describeCompany() string {
	var names []string
	capacity := 0.0
	for _, u := range s.sim.Units {
		if u.Owned {
			names, capacity = append(names, u.Label()), capacity+u.MaxMW()
		}
	}
	units := fmt.Sprintf("%s (%s MW)", strings.Join(names, ", "), plain(capacity))
	if len(names) == 0 {
		units = "no units"
	} else if len(names) > 6 {
		units = fmt.Sprintf("%d units (%s MW)", len(names), plain(capacity))
	}
	return units + "; " + plural(len(s.sim.Contracts), "contract")
}

func describeWork(w market.Work) string {
	name := "the built-in simplex method"
	if w.Name == market.HiGHS {
		name = "HiGHS " + w.Version
	}
	return fmt.Sprintf("%s; %s solves for %s hourly clearings", name, report.Count(int(w.Solves)), report.Count(int(w.Clearings)))
}

// plain formats a setting with up to three decimals, and no needless ones.
func plain(x float64) string {
	return strings.TrimSuffix(strings.TrimRight(report.Fixed(x, 3), "0"), ".")
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return report.Count(n) + " " + noun + "s"
}

func branchLabel(s *sim.Study, branch int) string {
	b := s.Network.Case.Branches[branch]
	return fmt.Sprintf("branch %d (%d-%d)", branch+1, b.From, b.To)
}
