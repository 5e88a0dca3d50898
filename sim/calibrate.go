package sim

import (
	"context"
	"slices"

	"github.com/bidsim/bidsim/internal/invalid"
)

// Calibrate returns the study anchored to its quotes, with every contract that
// had no price struck at fair value: zero mean payoff under cost-based offers and
// no stress. Both use the pilot scenarios, which come from one fixed stream
// whatever the seed; with Paths, all of them. Changes to the result's strategy
// or stresses leave the anchors and the prices as they are.
func Calibrate(ctx context.Context, s *Study, o Options) (*Study, error) {
	s, err := s.anchored(ctx, o)
	if err != nil || !slices.ContainsFunc(s.Contracts, unpriced) {
		return s, err
	}
	pilot, scope := s.pilotStudy(), hubContracts
	pilot.Contracts = slices.DeleteFunc(pilot.Contracts, func(c Contract) bool { return !unpriced(c) })
	if slices.ContainsFunc(pilot.Contracts, func(c Contract) bool { return c.Nodal() }) {
		scope = wholeRun
	}
	result, err := (&batch{Part: Part{End: pilot.Scenarios}}).run(ctx, pilot, scope, o)
	if err != nil {
		return nil, err
	}
	s, accounts := s.Clone(), result.Total.Contracts
	for i := range s.Contracts {
		if !unpriced(s.Contracts[i]) {
			continue
		}
		if accounts[0].Volume == 0 {
			return nil, invalid.Errorf("contract %d delivers nothing, so it has no fair price: give it one", i+1)
		}
		s.Contracts[i].Price, accounts = new(accounts[0].Floating/accounts[0].Volume), accounts[1:]
	}
	return s, nil
}

func unpriced(c Contract) bool { return c.Price == nil }

func (s *Study) pilotStudy() *Study {
	pilot := s.CostBased(func(*Unit) bool { return true })
	pilot.Stresses, pilot.pilot, pilot.Scenarios = nil, true, s.PilotScenarios
	if s.Paths != nil {
		// Simulated outages move bus prices, so a file's fair price, too, is the
		// same for every seed.
		pilot.Scenarios = s.Paths.Count()
	}
	return pilot
}
