package market_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/bidsim/bidsim/cases/ieee30"
	"github.com/bidsim/bidsim/grid/market"
)

func ExampleSolver_OptimalPowerFlow() {
	solver, err := market.NewSolver("", true)
	if err != nil {
		log.Fatal(err)
	}
	d, err := solver.OptimalPowerFlow(context.Background(), ieee30.Network(), 1.35, math.Inf(1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost %.2f an hour; price %.2f at bus 1 and %.2f at bus 8\n", d.Objective, d.Prices[0], d.Prices[7])
	// Output: cost 833.34 an hour; price 4.07 at bus 1 and 12.75 at bus 8
}
