package cli

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/bidsim/bidsim/internal/outfile"
	"github.com/bidsim/bidsim/internal/report"
)

// A result is its own JSON, and can say and draw itself for people.
type result interface {
	Page() *report.Page
	Figures(context.Context) ([]report.Figure, error)
}

// outputOptions say where a result goes.
type outputOptions struct {
	dir  string
	json bool
}

const summaryFile, reportFile = "summary.json", "report.html"

func (o *outputOptions) flags(contents string) []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: "out", Usage: "write " + contents + " in the folder `DIR`", Destination: &o.dir}, jsonFlag(&o.json)}
}

// check refuses, before any long work, files that could not be written.
func (o *outputOptions) check(inputs []string, names ...string) error {
	for _, name := range append(names, summaryFile, reportFile) {
		if o.dir == "" {
			break
		}
		if err := outfile.Check(filepath.Join(o.dir, name), inputs); err != nil {
			return err
		}
	}
	return nil
}

// deliver writes the result's files, all or none, and then prints it.
func (o *outputOptions) deliver(ctx context.Context, con *console, r result, inputs []string, files ...outfile.File) error {
	if o.dir == "" {
		return con.print(o.json, r, r.Page())
	}
	files = append([]outfile.File{
		{Name: reportFile, Write: func(w io.Writer) error { return con.writeReport(ctx, w, r) }},
		{Name: summaryFile, Write: func(w io.Writer) error { return report.WriteJSON(w, r) }},
	}, files...)
	if err := outfile.WriteDir(o.dir, inputs, files...); err != nil {
		return err
	}
	if err := con.print(o.json, r, r.Page()); err != nil {
		return err
	}
	var names []string
	for _, file := range files {
		names = append(names, file.Name)
	}
	con.notef("\nWrote %s in %s", strings.Join(names, ", "), o.dir)
	return nil
}

func (con *console) writeReport(ctx context.Context, w io.Writer, r result) error {
	figures, err := r.Figures(ctx)
	if err != nil {
		return err
	}
	return r.Page().WriteHTML(w, figures, report.Origin{Version: version(), Command: append([]string{"bidsim"}, con.args...)})
}
