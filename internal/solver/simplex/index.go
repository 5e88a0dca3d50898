package simplex

import (
	"cmp"
	"math"
	"slices"

	"github.com/bidsim/bidsim/internal/base/numeric"
)

// An Index finds which of many rectangles holds a point: first the vertical slab,
// then the cell within it. It never changes, so goroutines share it without
// locks; the nil Index is empty.
type Index[T any] struct {
	slabs []slab[T]
	// firstSlab gives, for each bucket of x, the slab in which the bucket starts.
	firstSlab [buckets + 1]uint16
}

// A slab starts where the one before ends, or at -Inf.
type slab[T any] struct {
	end float64
	// oldest is the cell that was needed first, and so most likely will be again.
	oldest cell[T]
	cells  []cell[T]
}

type cell[T any] struct {
	Range
	value *T
}

// Buckets cut each octave of x from 1 to 4,096 into 128, by the leading bits of
// its representation. Most then lie within one slab, which spares the search.
const (
	bucketShift = 52 - 7
	bucketOfOne = 1023 << 7
	buckets     = 12 << 7
)

func bucket(x float64) int {
	return min(max(int(int64(math.Float64bits(x))>>bucketShift)-bucketOfOne, 0), buckets-1)
}

// Find returns the value of the rectangle that holds (x, y), or nil.
func (ix *Index[T]) Find(x, y float64) *T {
	if ix == nil {
		return nil
	}
	// A bucket seldom has more than one edge, and no processor could predict its side.
	i := int(ix.firstSlab[bucket(x)])
	s := &ix.slabs[i+numeric.Indicator(x > ix.slabs[i].end)]
	if x < s.end && y >= s.oldest.Low && y < s.oldest.High {
		return s.oldest.value
	}
	return ix.search(x, y)
}

func (ix *Index[T]) search(x, y float64) *T {
	b := bucket(x)
	low, high := int(ix.firstSlab[b]), int(ix.firstSlab[b+1])
	for low < high {
		if middle := (low + high) >> 1; x >= ix.slabs[middle].end {
			low = middle + 1
		} else {
			high = middle
		}
	}
	// Most points are in the first few cells, where a scan beats halving.
	const scanned = 8
	cells := ix.slabs[low].cells
	for len(cells) > scanned {
		if half := len(cells) / 2; y >= cells[half].Low {
			cells = cells[half:]
		} else {
			cells = cells[:half]
		}
	}
	for i := range cells {
		if c := &cells[i]; y < c.High {
			if y < c.Low {
				return nil
			}
			return c.value
		}
	}
	return nil
}

// With returns the index with one more rectangle, and about how many bytes more
// it takes. Rectangles may overlap only by rounding, or by being the same.
func (ix *Index[T]) With(x, y Range, value *T) (next *Index[T], bytes int) {
	if ix != nil && len(ix.slabs)+2 > math.MaxUint16 {
		return ix, 0 // full; the caller solves such points afresh
	}
	next = &Index[T]{}
	if ix == nil {
		next.slabs, bytes = []slab[T]{{end: math.Inf(1)}}, 2*len(next.firstSlab)
	} else {
		next.slabs = append(make([]slab[T], 0, len(ix.slabs)+2), ix.slabs...)
	}
	const cellBytes = 24
	first, end := next.split(x.Low), next.split(x.High)
	for i := first; i < end; i++ {
		cells := next.slabs[i].cells
		at := 0
		for at < len(cells) && cells[at].Low <= y.Low {
			at++
		}
		if at > 0 && cells[at-1].High >= y.High {
			continue
		}
		if len(cells) == 0 {
			next.slabs[i].oldest = cell[T]{y, value}
		}
		next.slabs[i].cells = slices.Concat(cells[:at], []cell[T]{{y, value}}, cells[at:])
		bytes += cellBytes
		if i == first || i == end-1 {
			bytes += cellBytes * len(cells) // a split slab no longer shares its cells
		}
	}
	next.fillBuckets()
	return next, bytes
}

// split returns the slab that starts at x, making one if need be. Edges that
// differ only by rounding count as one, which keeps slivers out of the index.
func (ix *Index[T]) split(x float64) int {
	if math.IsInf(x, -1) {
		return 0
	}
	const rounding = 1e-12
	i, _ := slices.BinarySearchFunc(ix.slabs, x-rounding, func(s slab[T], x float64) int { return cmp.Compare(s.end, x) })
	if ix.slabs[i].end > x+rounding {
		ix.slabs = slices.Insert(ix.slabs, i, ix.slabs[i])
		ix.slabs[i].end = x
	}
	return i + 1
}

func (ix *Index[T]) fillBuckets() {
	b := 0
	for i := range ix.slabs {
		for last := bucket(ix.slabs[i].end); b <= last; b++ {
			ix.firstSlab[b] = uint16(i)
		}
	}
	ix.firstSlab[buckets] = uint16(len(ix.slabs) - 1)
}

// Slabs returns the number of slabs, with which the cost of With grows.
func (ix *Index[T]) Slabs() int {
	if ix == nil {
		return 0
	}
	return len(ix.slabs)
}
