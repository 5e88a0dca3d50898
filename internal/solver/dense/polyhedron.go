package dense

import "math"

// Twelve registers hold this many sums.
const rangesPerBlock = 48

// A Polyhedron is the points at which each of some weighted sums lies within its range.
type Polyhedron struct {
	dimensions, ranges int
	// Each block is a vector of constants, and then one of weights for each dimension. They are
	// scaled to put every range between -2 and 2, which one bit of a number then tells.
	blocks []float64
}

// NewPolyhedron returns one that holds every point.
func NewPolyhedron(dimensions int) *Polyhedron { return &Polyhedron{dimensions: dimensions} }

// Add keeps only the points whose weighted sum lies between low and high, and none unless low is the less.
func (p *Polyhedron) Add(weights []float64, low, high float64) {
	size, place := rangesPerBlock*(1+p.dimensions), p.ranges%rangesPerBlock
	if p.ranges++; place == 0 {
		p.blocks = append(p.blocks, make([]float64, size)...)
	}
	block, scale := p.blocks[len(p.blocks)-size:], 4/(high-low)
	if block[place] = -scale * (low + high) / 2; !(low < high) {
		block[place] = math.NaN()
	}
	for i, weight := range weights[:p.dimensions] {
		block[(1+i)*rangesPerBlock+place] = scale * weight
	}
}

// Holds reports whether a point is inside. Within rounding of a face, processors may differ.
func (p *Polyhedron) Holds(point []float64) bool { return holds(p.blocks, point[:p.dimensions]) }

func holdsPlainly(blocks, point []float64) bool {
	for ; len(blocks) > 0; blocks = blocks[rangesPerBlock*(1+len(point)):] {
		sums := [rangesPerBlock]float64(blocks)
		for i, x := range point {
			for j, weight := range (*[rangesPerBlock]float64)(blocks[(1+i)*rangesPerBlock:]) {
				sums[j] += weight * x
			}
		}
		for _, sum := range &sums {
			if !(math.Abs(sum) < 2) {
				return false
			}
		}
	}
	return true
}
