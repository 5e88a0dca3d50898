package parts

import (
	"errors"
	"testing"

	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/testkit/expect"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

func TestAnotherVersionsLossesMustStillComeOut(t *testing.T) {
	settings := []string{"simulation.scenarios=9", "simulation.hours=12", "simulation.pilot_scenarios=20"}
	s := expect.OK(study.Load(t.Context(), "ieee30", study.Options{Set: settings})).Sim
	saved := expect.OK(runPiece(t.Context(), s, sim.Options{}, 4, 9)).Result
	if err := checkFirst(t.Context(), s, sim.Options{}, saved); err != nil {
		t.Error(err)
	}
	saved.Losses[0] += 0.01
	if err := checkFirst(t.Context(), s, sim.Options{}, saved); !errors.Is(err, invalid.ErrInput) {
		t.Errorf("a changed loss gave the error %v", err)
	}
}
