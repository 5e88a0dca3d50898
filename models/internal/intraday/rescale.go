package intraday

import "github.com/bidsim/bidsim/models"

// rescalePlainly sets each hour of to to shift + scale*from. It is unrolled because
// it is where a path's time goes.
func rescalePlainly(to, from *[models.HoursPerDay]float64, scale, shift float64) {
	for i := 0; i <= models.HoursPerDay-6; i += 6 {
		to[i] = shift + scale*from[i]
		to[i+1] = shift + scale*from[i+1]
		to[i+2] = shift + scale*from[i+2]
		to[i+3] = shift + scale*from[i+3]
		to[i+4] = shift + scale*from[i+4]
		to[i+5] = shift + scale*from[i+5]
	}
}
