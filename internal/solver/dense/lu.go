package dense

import (
	"math"
	"slices"
)

// An LU solves equations in one square matrix. Most that clearing meets have under five
// rows, where a library's checks, and even loops, cost more than the arithmetic.
type LU struct {
	size int
	// factors holds both triangles by rows, with the reciprocals of the diagonal.
	factors []float64
	swaps   []int
	// three is the order in which the swaps leave a matrix of that many rows.
	three [3]int
}

// Reset returns a matrix of the given size, by rows, to be filled before Factor.
func (f *LU) Reset(size int) []float64 {
	f.size = size
	f.factors = slices.Grow(f.factors[:0], size*size)[:size*size]
	f.swaps = slices.Grow(f.swaps[:0], size)[:size]
	return f.factors
}

// Factor eliminates with partial pivoting, and reports whether the matrix is regular.
func (f *LU) Factor() bool {
	n, a := f.size, f.factors
	for c := range n {
		best, largest := c, math.Abs(a[c*n+c])
		for r := c + 1; r < n; r++ {
			if size := math.Abs(a[r*n+c]); size > largest {
				best, largest = r, size
			}
		}
		if largest == 0 {
			return false
		}
		top := a[c*n:][:n]
		if f.swaps[c] = best; best != c {
			for j, value := range a[best*n:][:n] {
				top[j], a[best*n+j] = value, top[j]
			}
		}
		top[c] = 1 / top[c]
		tail := top[c+1:]
		for r := c + 1; r < n; r++ {
			multiple := a[r*n+c] * top[c]
			a[r*n+c] = multiple
			row := a[r*n+c+1:][:len(tail)]
			for j, value := range tail {
				row[j] -= multiple * value
			}
		}
	}
	if n == len(f.three) {
		f.three = [3]int{0, 1, 2}
		for r, other := range f.swaps {
			f.three[r], f.three[other] = f.three[other], f.three[r]
		}
	}
	return true
}

// Solve overwrites b with the x for which the matrix times x is b.
func (f *LU) Solve(b []float64) {
	switch f.size {
	case 1:
		b[0] *= f.factors[0]
	case 2:
		a, first := f.factors[:4], f.swaps[0]
		x, y := b[first], b[1-first]
		y = (y - a[2]*x) * a[3]
		b[0], b[1] = (x-a[1]*y)*a[0], y
	case 3:
		a, from := f.factors[:9], &f.three
		x, y, z := b[from[0]], b[from[1]], b[from[2]]
		y -= a[3] * x
		z = (z - a[6]*x - a[7]*y) * a[8]
		y = (y - a[5]*z) * a[4]
		b[0], b[1], b[2] = (x-a[1]*y-a[2]*z)*a[0], y, z
	default:
		f.solve(b)
	}
}

func (f *LU) solve(b []float64) {
	n, a := f.size, f.factors
	for r, other := range f.swaps {
		value := b[other]
		b[other] = b[r]
		for j, factor := range a[r*n:][:r] {
			value -= factor * b[j]
		}
		b[r] = value
	}
	for r := n - 1; r >= 0; r-- {
		row, value := a[r*n:][:n], b[r]
		for j := r + 1; j < len(row); j++ {
			value -= row[j] * b[j]
		}
		b[r] = value * row[r]
	}
}

// SolveTransposed is Solve for the matrix's transpose.
func (f *LU) SolveTransposed(b []float64) {
	switch f.size {
	case 1:
		b[0] *= f.factors[0]
	case 2:
		a, first := f.factors[:4], f.swaps[0]
		x := b[0] * a[0]
		y := (b[1] - a[1]*x) * a[3]
		b[first], b[1-first] = x-a[2]*y, y
	case 3:
		a, to := f.factors[:9], &f.three
		x := b[0] * a[0]
		y := (b[1] - a[1]*x) * a[4]
		z := (b[2] - a[2]*x - a[5]*y) * a[8]
		y -= a[7] * z
		b[to[0]], b[to[1]], b[to[2]] = x-a[6]*z-a[3]*y, y, z
	default:
		f.solveTransposed(b)
	}
}

func (f *LU) solveTransposed(b []float64) {
	n, a := f.size, f.factors
	for r := range n {
		row := a[r*n:][:n]
		value := b[r] * row[r]
		b[r] = value
		for j := r + 1; j < len(row); j++ {
			b[j] -= row[j] * value
		}
	}
	for r := n - 1; r >= 0; r-- {
		value := b[r]
		for j, factor := range a[r*n:][:r] {
			b[j] -= factor * value
		}
		other := f.swaps[r]
		b[r], b[other] = b[other], value
	}
}
