// Package parts runs a study's scenarios in pieces that can be saved, and shared among shards.
package parts

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/files/pieces"
	"github.com/bidsim/bidsim/sim"
)

const maxScenarios = 100_000

type piece struct {
	Result    *sim.Result
	Scenarios []scenario
}

type scenario struct {
	Loss, HubPrice float64
	System         sim.SystemAccount
}

// Run is sim.RunPart. If the context has a book, the part must be the whole study, and Observe
// sees only an account's Loss, HubPrice and System. A shard does its share of the scenarios,
// and returns pieces.ErrElsewhere.
func Run(ctx context.Context, s *sim.Study, o sim.Options, part sim.Part) (whole *sim.Result, err error) {
	book := pieces.From(ctx)
	if book == nil {
		return sim.RunPart(ctx, s, o, part)
	}
	run, shards := book.Serial(), max(book.Count, 1)
	count := min(shards*((part.End-1)/(shards*maxScenarios)+1), part.End)
	for i := range count {
		first, end := i*part.End/count, (i+1)*part.End/count
		p, err := pieces.Do(ctx, fmt.Sprintf("run %d, scenarios %d to %d", run, first+1, end), i, func(ctx context.Context) (piece, error) {
			options := o
			if o.Progress != nil {
				options.Progress = func(done, _ int) { o.Progress(first+done, part.End) }
			}
			return runPiece(ctx, s, options, first, end)
		})
		if err == nil && book.OtherVersion {
			err = checkFirst(ctx, s, o, p.Result)
		}
		switch {
		case err != nil && !errors.Is(err, pieces.ErrElsewhere):
			return nil, err
		case book.Index > 0:
			continue
		case whole == nil:
			whole = p.Result
		default:
			if err := whole.Append(p.Result); err != nil {
				return nil, err
			}
		}
		var a sim.Account
		for k, seen := range p.Scenarios {
			a.Loss, a.HubPrice, a.System = seen.Loss, seen.HubPrice, seen.System
			part.Observe(first+k, &a)
		}
	}
	if book.Index > 0 {
		return nil, pieces.ErrElsewhere
	}
	return whole, nil
}

// checkFirst runs a saved result's first scenario again, since the merge will explain its tail.
func checkFirst(ctx context.Context, s *sim.Study, o sim.Options, saved *sim.Result) error {
	o.Progress = nil
	again, err := sim.RunPart(ctx, s, o, sim.Part{First: saved.First, End: saved.First + 1})
	if err == nil && !scalar.EqualWithinAbsOrRel(again.Losses[0], saved.Losses[0], 1e-6, 1e-9) {
		return invalid.Errorf("scenario %d lost %v in its shard, and loses %v in this version of bidsim: merge with the one that ran "+
			"the shards, or run them again", saved.First+1, saved.Losses[0], again.Losses[0])
	}
	return err
}

func runPiece(ctx context.Context, s *sim.Study, o sim.Options, first, end int) (p piece, err error) {
	p.Scenarios = make([]scenario, end-first)
	p.Result, err = sim.RunPart(ctx, s, o, sim.Part{First: first, End: end, Observe: func(k int, a *sim.Account) {
		p.Scenarios[k-first] = scenario{a.Loss, a.HubPrice, a.System}
	}})
	return p, err
}
