package optimize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bidsim/bidsim/optimize"
	"github.com/bidsim/bidsim/sim"
	"github.com/bidsim/bidsim/sim/study"
)

// This needs HiGHS, so it states no output and the tests only compile it.
func ExampleSolve() {
	ctx := context.Background()
	s, err := study.Load(ctx, "retailer", study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	goal := optimize.Goal{RiskWeight: 0.5, Level: 0.99}
	decision, err := optimize.Solve(ctx, s.Sim, optimize.Problem{Goal: goal, Hedges: true}, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fresh, err := sim.Run(ctx, decision.Study, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("buy %.0f MW of peak, for a CVaR of %.0f\n", -decision.Study.Contracts[1].MW, goal.Score(fresh.Losses).CVaR)
}

func ExampleGoal_Score() {
	goal := optimize.Goal{RiskWeight: 0.5, Level: 0.75}
	fmt.Printf("%+v\n", goal.Score([]float64{-30, -20, -10, 100}))
	// Output: {Objective:55 MeanLoss:10 CVaR:100}
}
