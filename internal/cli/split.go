package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/base/numfmt"
	"github.com/bidsim/bidsim/internal/files/outfile"
	"github.com/bidsim/bidsim/internal/files/pieces"
	"github.com/bidsim/bidsim/internal/report"
)

// splitOptions give a command whose work comes in pieces the shards, resuming and Slurm of a run.
type splitOptions struct {
	resume bool
	shard  shardChoice
	slurm  slurmOptions
	// args is the command line without the flags in placeFlags.
	args []string
	// book is nil where nothing is saved.
	book *pieces.Book
}

// placeFlags say where and how work is done, and change no result.
var placeFlags = []string{"out", "json", "strict", "workers", "resume", "shard", "slurm", "partition", "time", "account", "sbatch", "retries"}

func (o *splitOptions) flags() []cli.Flag {
	return append([]cli.Flag{resumeFlag(&o.resume), o.shard.flag("work")}, o.slurm.flags()...)
}

func (o *splitOptions) asked() bool { return o.resume || o.shard.count > 0 || o.slurm.tasks > 0 }

func (o *splitOptions) parse(c *cli.Context, con *console) error {
	if err := checkLongRun(c, &o.slurm); err != nil {
		return err
	}
	args, err := flagsFirst(c.App, con.args)
	if err != nil || con.merged != nil {
		return err
	}
	o.args = args[:1:1]
	for args = args[1:]; args[0] != "--"; {
		name, _, joined := strings.Cut(strings.TrimLeft(args[0], "-"), "=")
		words := 2
		if joined || slices.ContainsFunc(c.Command.Flags, func(f cli.Flag) bool {
			_, isSwitch := f.(*cli.BoolFlag)
			return isSwitch && slices.Contains(f.Names(), name)
		}) {
			words = 1
		}
		if !slices.Contains(placeFlags, name) {
			o.args = append(o.args, args[:words]...)
		}
		args = args[words:]
	}
	o.args = append(o.args, args...)
	return nil
}

// describe leaves the digest of a pipe empty.
func (o *splitOptions) describe(inputs []string) (h pieces.Header, err error) {
	h = pieces.Header{Args: o.args, Version: version(), Index: o.shard.index, Count: max(o.shard.count, o.slurm.tasks)}
	for _, path := range inputs {
		sum, err := outfile.Digest(path)
		if err != nil {
			return h, err
		}
		h.Inputs = append(h.Inputs, pieces.Input{Path: path, SHA256: sum})
	}
	h.Folder, err = os.Getwd()
	return h, err
}

// start claims the folder for the named files, and opens the book. With --slurm, it has the
// cluster fill that. Once it has succeeded, the command must end with finish.
func (o *splitOptions) start(ctx context.Context, e *engine, output *outputOptions, inputs []string, names ...string) error {
	con := e.con
	if output.dir == "" && con.merged == nil {
		return nil
	}
	h, err := o.describe(inputs)
	if err != nil {
		return err
	}
	pipe := slices.IndexFunc(h.Inputs, func(input pieces.Input) bool { return input.SHA256 == "" })
	switch {
	case pipe >= 0 && o.asked():
		return invalid.Errorf("%s can be read only once, so this work cannot be split or resumed: save it as a file", h.Inputs[pipe].Path)
	case o.shard.count > 0:
		err = output.claimFor(h.Stem(), inputs)
	default:
		err = output.claim(inputs, names...)
	}
	switch {
	case err != nil || pipe >= 0:
	case con.merged != nil:
		o.book, h.Args, h.Count = con.merged, con.merged.Args, con.merged.Count
		o.book.OtherVersion, h.Version = h.Version != o.book.Version, o.book.Version
		if why := o.book.Difference(&h); why != "" {
			err = invalid.Errorf("the shards are of other work (%s): merge with the files that made them, or run them again", why)
		} else if o.book.OtherVersion {
			con.notef("The shards were run by bidsim %s, and their figures are that version's.", o.book.Version)
		}
	case o.slurm.tasks > 0:
		o.book, err = o.fillOnSlurm(ctx, e, output.dir, h)
	default:
		if o.book, err = pieces.Open(output.dir, h, o.resume); err == nil && o.resume {
			con.notef("Resuming after %s of work.", numfmt.Plural(o.book.Len(), "saved piece"))
		}
	}
	if err != nil {
		output.release()
	}
	return err
}

// inPieces returns the context for work that the book should hold.
func (o *splitOptions) inPieces(ctx context.Context) context.Context { return pieces.With(ctx, o.book) }

func (o *splitOptions) isShard() bool { return o.shard.count > 0 }

// finish closes the book, given how the command ended. A shard ends well with pieces.ErrElsewhere.
func (o *splitOptions) finish(e *engine, output *outputOptions, err error) error {
	defer output.release()
	switch e.finish(); {
	case o.book == nil:
		return err
	case err == nil:
		return o.book.Discard()
	case errors.Is(err, invalid.ErrInput) && !o.resume:
		return cmp.Or(err, o.book.Discard()) // it would only fail again
	case !errors.Is(err, pieces.ErrElsewhere):
		if o.book.Close() == nil && o.book.Len() > 0 && e.con.merged == nil {
			e.con.notef("The work so far is saved in %s: add --resume to go on from it.", output.dir)
		}
		return err
	}
	path, err := o.book.Finish()
	if err != nil {
		return err
	}
	e.con.notef("Wrote shard %d of %d, with %s of work, as %s. Join the shards with 'bidsim merge'.",
		o.book.Index, o.book.Count, numfmt.Plural(o.book.Len(), "piece"), path)
	if !output.json {
		return nil
	}
	return report.WriteJSON(e.con.stdout, map[string]any{"shard": o.book.Index, "shards": o.book.Count, "pieces": o.book.Len(), "file": path})
}
