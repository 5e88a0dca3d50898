package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bidsim/bidsim/cases/ieee30"
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

// This enters a strategy in a benchmark: every owned unit offers its top step at
// 1.5 times cost.
func ExampleLoad() {
	ctx := context.Background()
	s, err := study.Load(ctx, "tight-tie-v1", study.Options{Set: []string{"simulation.scenarios=500"}})
	if err != nil {
		log.Fatal(err)
	}
	s.Sim.Seed = ieee30.BenchmarkTestSeed
	for i := range s.Sim.Units {
		if u := &s.Sim.Units[i]; u.Owned {
			curve := s.Sim.OfferAt(i, 0)
			curve[len(curve)-1].Price *= 1.5
			u.Offers = make([][]market.Step, s.Sim.Hours)
			for hour := range u.Offers {
				u.Offers[hour] = curve
			}
		}
	}
	if err := s.Optimize.CheckOffers(s.Sim); err != nil {
		log.Fatal(err)
	}
	result, err := sim.Run(ctx, s.Sim, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	score := s.Optimize.Goal.Score(result.Losses)
	fmt.Println(len(result.Losses), "scenarios; profitable on average:", score.MeanLoss < 0)
	// Output: 500 scenarios; profitable on average: true
}

// A stressed copy sees the same draws and trades at the same contract prices, so
// the difference is the stress's alone.
func ExampleStudy_Stress() {
	ctx := context.Background()
	s, err := study.Load(ctx, "ieee30", study.Options{Set: []string{"simulation.scenarios=500", "simulation.pilot_scenarios=500"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n", s.StressNames())
	stressed := s.Sim.Clone()
	if stressed.Stresses, _, err = s.Stress(ctx, "largest own unit out"); err != nil {
		log.Fatal(err)
	}
	for _, run := range []*sim.Study{s.Sim, stressed} {
		result, err := sim.Run(ctx, run, sim.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("gen 2 runs:", result.Mean().Units[1].EnergyMWh > 0)
	}
	// Output:
	// ["cold snap" "largest own unit out" "tie halved" "cold snap, tie halved"]
	// gen 2 runs: true
	// gen 2 runs: false
}
