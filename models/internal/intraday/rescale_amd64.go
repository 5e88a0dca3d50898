package intraday

import (
	"golang.org/x/sys/cpu"

	"github.com/bidsim/bidsim/models"
)

var hasAVX = cpu.X86.HasAVX

// rescale is rescalePlainly, four hours at a time where the processor can.
//
//go:noescape
func rescale(to, from *[models.HoursPerDay]float64, scale, shift float64)
