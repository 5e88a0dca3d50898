package clearing

import "math"

// Landmarks lie in a table with four bands for each octave of prices, and 256 for each unit of
// load factor. Bands that are far apart share places.
const (
	landmarkPrices, landmarkLoads = 16, 512
	loadBandsPerUnit              = 256
	farthestLandmark              = 4 // in bands of load
	// A fleet that changes sooner than this would seldom see its landmarks again.
	steadyHoursForLandmarks = 48
)

// A landmark is the optimal basis of an earlier hour. On a network too large for rectangles, one with
// a like price and load is fewer pivots away than the hour before, provided that the fleet is the same.
type landmark struct {
	marginal, tight []int32
	// hour is the walker's count of them then.
	hour int
}

func (w *walker) usesLandmarks() bool {
	return w.hours-w.changedAt >= steadyHoursForLandmarks && w.Branches() > maxIndexedBranches
}

func (w *walker) landmarkAt(price float64, loadBand int) *landmark {
	row := &w.landmarks[math.Float64bits(price)>>(52-2)%landmarkPrices]
	if *row == nil {
		*row = make([]landmark, landmarkLoads)
	}
	return &(*row)[uint(loadBand)%landmarkLoads]
}

// startNear takes up the basis of the nearest landmark, if there is one.
func (w *walker) startNear(price, load float64) {
	for distance := range farthestLandmark + 1 {
		for _, offset := range []int{-distance, distance} {
			if l := w.landmarkAt(price, int(load*loadBandsPerUnit)+offset); l.hour > w.changedAt {
				w.restart(l.marginal, l.tight)
				return
			}
		}
	}
}

func (w *walker) leaveLandmark(price, load float64) {
	l := w.landmarkAt(price, int(load*loadBandsPerUnit))
	*l = landmark{append(l.marginal[:0], w.marginal...), append(l.tight[:0], w.tight...), w.hours}
}
