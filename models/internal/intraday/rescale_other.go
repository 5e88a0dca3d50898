//go:build !amd64

package intraday

import "github.com/bidsim/bidsim/models"

func rescale(to, from *[models.HoursPerDay]float64, scale, shift float64) {
	rescalePlainly(to, from, scale, shift)
}
