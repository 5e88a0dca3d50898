package sim_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/sim"
)

// A plant that has sold its output forward gains nothing from a spike, and loses
// heavily if it is out during one.
func ExampleRun() {
	s := &sim.Study{
		Paths: &sim.Paths{
			Hours:   2,
			Price:   []float64{30, 1000, 30, 1000},
			Load:    []float64{1, 1, 1, 1},
			Outages: [][]sim.Outage{nil, {{Unit: 0, Span: sim.Span{First: 1, End: 2}}}},
		},
		Start: time.Date(2025, time.July, 1, 0, 0, 0, 0, time.UTC), Hours: 2, Scenarios: 2,
		Rules:     market.Rules{Floor: -500, Cap: 5000, ValueOfLostLoad: 9000},
		Units:     []sim.Unit{{Name: "Bayside", Owned: true, Cost: grid.Curve{{MW: 0, Cost: 0}, {MW: 100, Cost: 2500}}}},
		Contracts: []sim.Contract{{Kind: sim.Forward, MW: 100, Price: new(40.0)}},
	}
	result, err := sim.Run(context.Background(), s, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Losses)
	// Output: [-3000 94500]
}
