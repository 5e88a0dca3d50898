package ieee30_test

import (
	"fmt"

	"github.com/bidsim/bidsim/cases/ieee30"
)

func ExampleNetwork() {
	network, load, capacity := ieee30.Network(), 0.0, 0.0
	for _, bus := range network.Buses {
		load += bus.LoadMW
	}
	for _, generator := range network.Generators {
		capacity += generator.MaxMW
	}
	fmt.Printf("%d branches, %.1f MW of load, %.0f MW of capacity\n", len(network.Branches), load, capacity)
	// Output: 41 branches, 189.2 MW of load, 335 MW of capacity
}
