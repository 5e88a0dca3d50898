package lp

import (
	"math"
	"slices"
)

// An Index finds which of many rectangles holds a point, by two binary searches:
// for the vertical slab, then within it. It never changes, so goroutines share it
// without locks; the nil Index is empty.
type Index[T any] struct {
	starts []float64 // of the slabs, from -Inf
	slabs  []slab[T]
}

type slab[T any] struct {
	starts []float64
	cells  []cell[T]
}

type cell[T any] struct {
	end   float64
	value *T
}

// last returns the index of the last start at or below x, or 0 if none is. It
// uses the sign bit in place of a branch, which random points would mispredict.
func last(starts []float64, x float64) int {
	i := 0
	for n := len(starts); n > 1; {
		half := n >> 1
		i += half &^ int(int64(math.Float64bits(x-starts[i+half]))>>63)
		n -= half
	}
	return i
}

// Find returns the value of the rectangle that holds (x, y), or nil.
func (ix *Index[T]) Find(x, y float64) *T {
	if ix == nil {
		return nil
	}
	s := &ix.slabs[last(ix.starts, x)]
	if len(s.cells) == 0 {
		return nil
	}
	i := last(s.starts, y)
	if c := &s.cells[i]; y >= s.starts[i] && y < c.end {
		return c.value
	}
	return nil
}

// With returns the index with one more rectangle, and about how many bytes more
// it takes. Rectangles may overlap only by rounding, or by being the same.
func (ix *Index[T]) With(x, y Range, value *T) (next *Index[T], bytes int) {
	next = &Index[T]{starts: []float64{math.Inf(-1)}, slabs: make([]slab[T], 1)}
	if ix != nil {
		next.starts, next.slabs = slices.Clone(ix.starts), slices.Clone(ix.slabs)
	}
	const cellBytes = 24
	first, end := next.split(x.Low), next.split(x.High)
	for i := first; i < end; i++ {
		s := &next.slabs[i]
		at, same := slices.BinarySearch(s.starts, y.Low)
		if same && s.cells[at].end >= y.High {
			continue
		}
		if same {
			at++
		}
		s.starts = slices.Concat(s.starts[:at], []float64{y.Low}, s.starts[at:])
		s.cells = slices.Concat(s.cells[:at], []cell[T]{{y.High, value}}, s.cells[at:])
		bytes += cellBytes
		if i == first || i == end-1 {
			bytes += cellBytes * len(s.cells) // a split slab no longer shares its cells
		}
	}
	return next, bytes
}

// split returns the slab that starts at x, making one if need be. Edges that
// differ only by rounding count as one, which keeps slivers out of the index.
func (ix *Index[T]) split(x float64) int {
	if math.IsInf(x, 1) {
		return len(ix.starts)
	}
	const rounding = 1e-12
	i, found := slices.BinarySearch(ix.starts, x-rounding)
	if !found && (i == len(ix.starts) || ix.starts[i] > x+rounding) {
		ix.starts = slices.Insert(ix.starts, i, x)
		ix.slabs = slices.Insert(ix.slabs, i, ix.slabs[i-1])
	}
	return i
}
