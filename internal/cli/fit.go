package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/bidsim/bidsim/internal/catalog"
	"github.com/bidsim/bidsim/internal/invalid"
	"github.com/bidsim/bidsim/internal/outfile"
	"github.com/bidsim/bidsim/internal/prices"
	"github.com/bidsim/bidsim/internal/realism"
	"github.com/bidsim/bidsim/internal/report"
	"github.com/bidsim/bidsim/internal/store"
	"github.com/bidsim/bidsim/models"
)

type fitOptions struct {
	paths  []string
	prices prices.Options
	spec   catalog.Spec
	out    string
	json   bool
}

func fitCommand(con *console) *cli.Command {
	var o fitOptions
	out := &cli.StringFlag{Name: "out", Usage: "save the model as `PATH`.json, or with a summary in the folder PATH", Destination: &o.out}
	return &cli.Command{
		Name:      "fit",
		Usage:     "fit a price model, set it beside the history, and save it",
		ArgsUsage: "PRICES...",
		Description: "Shows the model's parameters, and how its simulations compare with the history.\n" +
			"'run' and 'simulate' take the saved model in place of the prices.\n\nModels:" + modelList() + examples(
			"bidsim fit prices.csv --out model.json",
			"bidsim fit prices.csv --fit-from 2021-01-01 --out fitted",
			"bidsim fit prices.csv --model thibault-bondon --law jsu --bic"),
		Flags: slices.Concat([]cli.Flag{out, jsonFlag(&o.json)}, modelFlags(&o.spec), priceFlags(&o.prices)),
		Action: func(c *cli.Context) error {
			if o.paths = c.Args().Slice(); len(o.paths) == 0 {
				return invalid.Errorf("fit needs a price file or a folder: bidsim fit PRICES")
			}
			return runFit(c.Context, con, o)
		},
	}
}

func modelList() (text string) {
	for _, name := range catalog.Names() {
		info, _ := catalog.Lookup(name)
		text += fmt.Sprintf("\n  %-16s %s", name, info.About)
	}
	return text
}

type fitResult struct {
	Model string       `json:"model"`
	Spec  catalog.Spec `json:"spec"`
	// Source names the prices, and Unit is "" if they state none.
	Source string `json:"source"`
	Unit   string `json:"unit"`
	From   string `json:"fitted_from"`
	To     string `json:"fitted_to"`
	Days   int    `json:"fitted_days"`
	// HistoryDays counts the whole history, and Start dates the first scenario day.
	HistoryDays int    `json:"history_days"`
	Start       string `json:"start"`
	catalog.Description
	Realism  *realism.Result `json:"realism"`
	Warnings []string        `json:"warnings"`
	Version  string          `json:"version"`
}

func runFit(ctx context.Context, con *console, o fitOptions) error {
	if err := o.spec.Validate(); err != nil {
		return err
	}
	series, err := prices.Read(ctx, o.paths, o.prices)
	if err != nil {
		return err
	}
	h, err := series.History()
	if err != nil {
		return err
	}
	source := strings.Join(o.paths, ", ")
	fitted, err := catalog.Fit(ctx, h, o.spec)
	if err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	fitted.Source, fitted.Warnings = source, slices.Concat(series.Warnings, fitted.Warnings)
	if series.Location != nil {
		fitted.Timezone = series.Location.String()
	}
	result, err := newFitResult(ctx, fitted, h)
	if err != nil {
		return err
	}
	result.Unit = series.Unit
	saved, err := saveFit(o.out, series.Files, fitted, result)
	if err != nil {
		return err
	}
	if err := con.print(o.json, result, result.page()); err != nil {
		return err
	}
	if saved != "" {
		con.notef("Saved the model in %s", saved)
	}
	return nil
}

func newFitResult(ctx context.Context, fitted *catalog.Fitted, h *models.History) (*fitResult, error) {
	description, err := fitted.Describe()
	if err != nil {
		return nil, err
	}
	window := fitted.Window(h)
	comparison, err := realism.Compare(ctx, fitted.Model, window)
	if err != nil {
		return nil, err
	}
	return &fitResult{
		Model: fitted.Spec.Model, Spec: fitted.Spec, Source: fitted.Source,
		From: fitted.From.Format(time.DateOnly), To: fitted.To.Format(time.DateOnly), Days: window.Days(),
		HistoryDays: h.Days(), Start: fitted.Model.Start().Format(time.DateOnly),
		Description: description, Realism: comparison, Version: version(),
		Warnings: append(append([]string{}, fitted.Warnings...), forgottenDays(fitted)...),
	}, nil
}

// forgottenDays warns of a day before the window that was far dearer than any in it.
func forgottenDays(fitted *catalog.Fitted) []string {
	window := fitted.Window(fitted.Daily)
	before := fitted.Daily.Price[:int(fitted.From.Sub(fitted.Daily.Start).Hours()/24)]
	least, most := slices.Min(window.Price), slices.Max(window.Price)
	if len(before) == 0 || slices.Max(before) <= most+(most-least)/2 {
		return nil
	}
	worst := slices.Max(before)
	return []string{fmt.Sprintf("the fitted window forgets %s, when the day's mean price was %s; its own dearest day is %s. To bring that in, add --fit-from %s",
		fitted.Daily.Date(slices.Index(before, worst)).Format(time.DateOnly), report.Amount(worst), report.Amount(most), fitted.Daily.Start.Format(time.DateOnly))}
}

// saveFit returns the path of the model file, or "" if none was asked for.
func saveFit(out string, inputs []string, fitted *catalog.Fitted, result *fitResult) (string, error) {
	model := func(w io.Writer) error { return store.WriteModel(w, fitted) }
	switch {
	case out == "":
		return "", nil
	case strings.EqualFold(filepath.Ext(out), ".json"):
		return out, outfile.Write(out, inputs, model)
	}
	return filepath.Join(out, "model.json"), outfile.WriteDir(out, inputs,
		outfile.File{Name: "model.json", Write: model},
		outfile.File{Name: "summary.json", Write: func(w io.Writer) error { return report.WriteJSON(w, result) }})
}

func (r *fitResult) page() *report.Page {
	page := &report.Page{}
	page.Say("Fitted %s to %s: %s of its %s days, from %s to %s. Scenarios start on %s.",
		r.Model, r.Source, report.Count(r.Days), report.Count(r.HistoryDays), r.From, r.To, r.Start)
	page.Say("%s", r.Summary)
	for _, table := range r.Tables {
		page.Show(table)
	}
	page.Show(r.Realism.Table())
	page.Warn(r.Warnings)
	return page
}
