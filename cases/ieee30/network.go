// Package ieee30 holds the IEEE 30-bus benchmark and the studies that run on it.
//
// Three different problems go by that name. This one has the network of Alsac
// and Stott (1974) and the generators, costs and areas of Ferrero, Shahidehpour
// and Ramesh (1997), with the figures that MATPOWER publishes as case30: 189.2 MW
// of load, 335 MW of capacity and a limit on every line.
package ieee30

import "github.com/bidsim/bidsim/grid"

var loadMW = map[int]float64{
	2: 21.7, 3: 2.4, 4: 7.6, 7: 22.8, 8: 30, 10: 5.8, 12: 11.2, 14: 6.2, 15: 8.2, 16: 3.5,
	17: 9, 18: 3.2, 19: 9.5, 20: 2.2, 21: 17.5, 23: 3.2, 24: 8.7, 26: 3.5, 29: 2.4, 30: 10.6,
}

var areaBuses = [][]int{
	{1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 28},
	{12, 13, 14, 15, 16, 17, 18, 19, 20, 23},
	{10, 21, 22, 24, 25, 26, 27, 29, 30},
}

// Each unit costs linear*MW + quadratic*MW^2 an hour.
var units = []struct {
	bus                      int
	maxMW, linear, quadratic float64
}{
	{1, 80, 2, 0.02},
	{2, 80, 1.75, 0.0175},
	{22, 50, 1, 0.0625},
	{27, 55, 3.25, 0.00834},
	{23, 30, 3, 0.025},
	{13, 40, 3, 0.025},
}

var lines = []struct {
	from, to            int
	reactance, ratingMW float64
}{
	{1, 2, 0.06, 130}, {1, 3, 0.19, 130}, {2, 4, 0.17, 65}, {3, 4, 0.04, 130},
	{2, 5, 0.2, 130}, {2, 6, 0.18, 65}, {4, 6, 0.04, 90}, {5, 7, 0.12, 70},
	{6, 7, 0.08, 130}, {6, 8, 0.04, 32}, {6, 9, 0.21, 65}, {6, 10, 0.56, 32},
	{9, 11, 0.21, 65}, {9, 10, 0.11, 65}, {4, 12, 0.26, 65}, {12, 13, 0.14, 65},
	{12, 14, 0.26, 32}, {12, 15, 0.13, 32}, {12, 16, 0.2, 32}, {14, 15, 0.2, 16},
	{16, 17, 0.19, 16}, {15, 18, 0.22, 16}, {18, 19, 0.13, 16}, {19, 20, 0.07, 32},
	{10, 20, 0.21, 32}, {10, 17, 0.08, 32}, {10, 21, 0.07, 32}, {10, 22, 0.15, 32},
	{21, 22, 0.02, 32}, {15, 23, 0.2, 16}, {22, 24, 0.18, 16}, {23, 24, 0.27, 16},
	{24, 25, 0.33, 16}, {25, 26, 0.38, 16}, {25, 27, 0.21, 16}, {28, 27, 0.4, 65},
	{27, 29, 0.42, 16}, {27, 30, 0.6, 16}, {29, 30, 0.45, 16}, {8, 28, 0.2, 32},
	{6, 28, 0.06, 32},
}

// Network returns a new copy of the case.
func Network() *grid.Network {
	n := &grid.Network{
		Name:    "IEEE 30-bus (Alsac and Stott 1974, with the generators of Ferrero et al. 1997)",
		BaseMVA: 100,
		Buses:   make([]grid.Bus, 30),
	}
	for area, buses := range areaBuses {
		for _, number := range buses {
			n.Buses[number-1] = grid.Bus{Number: number, Area: area + 1, LoadMW: loadMW[number], Reference: number == 1}
		}
	}
	for _, u := range units {
		cost := grid.Cost{Polynomial: []float64{0, u.linear, u.quadratic}}
		n.Generators = append(n.Generators, grid.Generator{Bus: u.bus, MaxMW: u.maxMW, Cost: cost})
	}
	for _, l := range lines {
		n.Branches = append(n.Branches, grid.Branch{From: l.from, To: l.to, Reactance: l.reactance, RatingMW: l.ratingMW})
	}
	return n
}
