package cli

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/internal/outfile"
	"github.com/bidsim/bidsim/internal/results"
	"github.com/bidsim/bidsim/internal/store"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

type runOptions struct {
	studyOptions
	runOutput
}

// runOutput says what to write of a finished run.
type runOutput struct {
	outputOptions
	export  cli.IntSlice
	parquet bool
}

func (o *runOutput) flags() []cli.Flag {
	return append(o.outputOptions.flags("summary.json, losses.csv and report.html"),
		&cli.IntSliceFlag{Name: "export-scenario", Usage: "with --out, also write scenario `N` hour by hour; repeatable", Destination: &o.export},
		&cli.BoolFlag{Name: "parquet", Usage: "write tables as Parquet, not CSV", Destination: &o.parquet, DisableDefaultText: true})
}

func runCommand(con *console) *cli.Command {
	var o runOptions
	return &cli.Command{
		Name:      "run",
		Usage:     "simulate a study, and measure how much the company can lose",
		ArgsUsage: "[STUDY]",
		Description: "Without a study, runs the built-in one: three units on the IEEE 30-bus network, on a\n" +
			"synthetic history unless --prices gives a real one. 'bidsim init' writes it for editing." + examples(
			"bidsim run",
			"bidsim run --prices prices.csv --out results",
			"bidsim run study.toml --model mlss --set network.tie_mw=100",
			"bidsim run study.toml --model replay"),
		Flags: slices.Concat(o.runOutput.flags(), o.studyOptions.flags()),
		Action: func(c *cli.Context) error {
			path, err := optionalStudy(c)
			if err != nil {
				return err
			}
			return runStudy(c.Context, con, path, &o)
		},
	}
}

func runStudy(ctx context.Context, con *console, path string, o *runOptions) error {
	e, err := o.newEngine(con)
	if err != nil {
		return err
	}
	defer e.done()
	s, err := o.load(ctx, path)
	if err != nil {
		return err
	}
	if err := o.runOutput.check(s); err != nil {
		return err
	}
	calibrated, err := sim.Calibrate(ctx, s.Sim, e.stage("Pricing contracts"))
	if err != nil {
		return err
	}
	result, err := sim.Run(ctx, calibrated, e.stage("Simulating"))
	if err != nil {
		return err
	}
	return o.conclude(ctx, e, s, calibrated, result)
}

func (o *runOutput) tableName(stem string) string {
	if o.parquet {
		return stem + ".parquet"
	}
	return stem + ".csv"
}

func (o *runOutput) check(s *study.Study) error {
	for _, scenario := range o.export.Value() {
		if o.dir == "" || scenario < 1 || scenario > s.Sim.Scenarios {
			return invalid.Errorf("--export-scenario needs --out DIR, and a scenario from 1 to %d", s.Sim.Scenarios)
		}
	}
	return o.outputOptions.check(s.Inputs, o.tableName("losses"))
}

// conclude measures and explains a finished run, and delivers it.
func (o *runOutput) conclude(ctx context.Context, e *engine, s *study.Study, calibrated *sim.Study, result *sim.Result) error {
	setting, err := e.con.setting(s)
	if err != nil {
		return err
	}
	setting.Solver = e.done()
	r, err := results.NewRun(ctx, setting, s, calibrated, result, e.stage("Explaining the tail"))
	if e.finish(); err != nil {
		return err
	}
	losses := o.tableName("losses")
	files := []outfile.File{{Name: losses, Write: func(w io.Writer) error { return store.WriteLosses(ctx, w, losses, 0, result.Losses) }}}
	for _, scenario := range slices.Compact(slices.Sorted(slices.Values(o.export.Value()))) {
		name := o.tableName(fmt.Sprint("scenario-", scenario))
		files = append(files, outfile.File{Name: name, Write: func(w io.Writer) error {
			return store.WriteTrace(ctx, w, name, calibrated, e.stage("Exporting"), scenario-1)
		}})
	}
	return o.deliver(e.con, r, s.Inputs, files...)
}
