package matpower_test

import (
	"fmt"
	"log"

	"github.com/bidsim/bidsim/grid/matpower"
)

func ExampleRead() {
	network, notes, err := matpower.Read("testdata/two.m")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(network.Buses), "buses;", notes)
	// Output: 2 buses; [two.m: its DC lines (1) are ignored, and carry no power.]
}
