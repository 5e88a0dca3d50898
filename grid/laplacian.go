package grid

import (
	"context"
	"maps"
	"math"
	"slices"
)

// A laplacian is the sparse LDL' factorisation of a susceptance matrix, made by
// eliminating the bus with the fewest neighbours first, which keeps it sparse.
type laplacian struct {
	// Each pass of a solve is one flat list, so that it has no branch to mispredict.
	forward, backward []link
	// inverse is by bus: the reciprocal of its pivot, or zero if it is grounded.
	inverse  []float64
	grounded []int
}

// A link adds a share of one bus's value to another's.
type link struct {
	from, to int32
	share    float64
}

// factorLaplacian holds the grounded buses at angle zero. If the matrix is
// singular, or ctx ends, it returns nil and the bus that it had reached.
func factorLaplacian(ctx context.Context, lines []line, grounded []bool) (*laplacian, int) {
	n := len(grounded)
	diagonal, scale := make([]float64, n), make([]float64, n)
	coupling := make([]map[int]float64, n)
	f := &laplacian{inverse: make([]float64, n)}
	for bus := range coupling {
		coupling[bus] = map[int]float64{}
		if grounded[bus] {
			f.grounded = append(f.grounded, bus)
		}
	}
	for _, l := range lines {
		for _, ends := range [2][2]int{{l.from, l.to}, {l.to, l.from}} {
			diagonal[ends[0]] += l.susceptance
			scale[ends[0]] += math.Abs(l.susceptance)
			if l.susceptance != 0 && !grounded[ends[1]] {
				coupling[ends[0]][ends[1]] += l.susceptance
			}
		}
	}
	queue := degreeQueue{done: slices.Clone(grounded)}
	for bus := range coupling {
		queue.push(bus, len(coupling[bus]))
	}
	for bus := queue.pop(coupling); bus >= 0; bus = queue.pop(coupling) {
		if !(math.Abs(diagonal[bus]) > 1e-13*scale[bus]) {
			return nil, bus
		}
		neighbours := slices.Sorted(maps.Keys(coupling[bus]))
		for _, a := range neighbours {
			// In a dense corner of a large network, one bus can take seconds.
			if ctx.Err() != nil {
				return nil, bus
			}
			share := coupling[bus][a] / diagonal[bus]
			f.forward = append(f.forward, link{int32(bus), int32(a), share})
			diagonal[a] -= share * coupling[bus][a]
			delete(coupling[a], bus)
			for _, b := range neighbours {
				if b != a {
					coupling[a][b] += share * coupling[bus][b]
				}
			}
			queue.push(a, len(coupling[a]))
		}
		coupling[bus] = nil
		f.inverse[bus] = 1 / diagonal[bus]
		for _, l := range slices.Backward(f.forward[len(f.backward):]) {
			f.backward = append(f.backward, link{l.to, l.from, l.share})
		}
	}
	slices.Reverse(f.backward)
	f.forward, f.backward = interleave(f.forward, n), interleave(f.backward, n)
	return f, 0
}

// interleave puts each link as early as those that it waits for allow, so that neighbours in the
// list are independent, and a processor overlaps them. Every bus still gets its terms in the same order.
func interleave(links []link, buses int) []link {
	var rounds [][]link
	ready := make([]int, buses)
	for _, l := range links {
		round := max(ready[l.from], ready[l.to])
		if round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round], ready[l.to] = append(rounds[round], l), round+1
	}
	return slices.Concat(rounds...)
}

// solve turns injections into angles, in place.
func (f *laplacian) solve(x []float64) {
	for _, l := range f.forward {
		x[l.to] += l.share * x[l.from]
	}
	for bus, inverse := range f.inverse {
		x[bus] *= inverse
	}
	for _, l := range f.backward {
		x[l.to] += l.share * x[l.from]
	}
	for _, bus := range f.grounded {
		x[bus] = 0
	}
}

// A degreeQueue hands out buses by their number of neighbours. A bus is pushed
// again when that changes, and its stale entries are skipped.
type degreeQueue struct {
	byDegree [][]int
	done     []bool
}

func (q *degreeQueue) push(bus, degree int) {
	for len(q.byDegree) <= degree {
		q.byDegree = append(q.byDegree, nil)
	}
	q.byDegree[degree] = append(q.byDegree[degree], bus)
}

func (q *degreeQueue) pop(coupling []map[int]float64) int {
	for degree := range q.byDegree {
		for len(q.byDegree[degree]) > 0 {
			bus := q.byDegree[degree][0]
			q.byDegree[degree] = q.byDegree[degree][1:]
			if !q.done[bus] && len(coupling[bus]) == degree {
				q.done[bus] = true
				return bus
			}
		}
	}
	return -1
}
