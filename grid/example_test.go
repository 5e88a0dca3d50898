package grid_test

import (
	"fmt"
	"log"

	"github.com/bidsim/bidsim/grid"
)

// In a triangle of equal lines, two thirds of a transfer take the direct one.
func ExamplePowerFlow_ShiftFactors() {
	flow, err := grid.NewPowerFlow(&grid.Network{
		BaseMVA:  100,
		Buses:    []grid.Bus{{Number: 1, Reference: true}, {Number: 2}, {Number: 3}},
		Branches: []grid.Branch{{From: 2, To: 1, Reactance: 0.1}, {From: 3, To: 1, Reactance: 0.1}, {From: 2, To: 3, Reactance: 0.1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", flow.ShiftFactors(0))
	// Output: [0.00 0.67 0.33]
}
