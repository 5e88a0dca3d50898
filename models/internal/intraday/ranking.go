package intraday

const buckets = 1024

// A ranking finds a price's rank among some others. A binary search took a third
// of a path's time, so it looks up the price's bucket, which is mostly empty.
type ranking struct {
	sorted          []float64
	from, perBucket float64
	// starts counts the values in the buckets before each one.
	starts [buckets + 1]int32
}

func newRanking(sorted []float64) ranking {
	// The buckets leave out the top tenth, where one spike would stretch them all.
	r := ranking{sorted: sorted, from: sorted[0], perBucket: buckets / (sorted[len(sorted)*9/10] - sorted[0] + 1e-100)}
	for _, value := range sorted {
		r.starts[r.bucket(value)+1]++
	}
	for i := range buckets {
		r.starts[i+1] += r.starts[i]
	}
	return r
}

func (r *ranking) bucket(price float64) int {
	switch place := (price - r.from) * r.perBucket; {
	case place >= buckets:
		return buckets - 1
	case place > 0:
		return int(place)
	}
	return 0
}

// below counts the values under price.
func (r *ranking) below(price float64) int {
	bucket := r.bucket(price)
	rank, end := int(r.starts[bucket]), int(r.starts[bucket+1])
	for rank < end && r.sorted[rank] < price {
		rank++
	}
	return rank
}
