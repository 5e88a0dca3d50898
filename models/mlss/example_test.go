package mlss_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/mlss"
)

// spikyHistory is synthetic: noise about 40, and a spike on one evening in twenty.
func spikyHistory() *models.History {
	h := &models.History{Start: time.Date(2023, time.January, 1, 0, 0, 0, 0, time.UTC), PerDay: 24}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 728 {
		spike := 0.0
		if rng.IntN(20) == 0 {
			spike = 200 * rng.ExpFloat64()
		}
		for hour := range 24 {
			price := 40 + 3*rng.NormFloat64()
			if hour >= 17 && hour < 21 {
				price += spike
			}
			h.Price = append(h.Price, price)
		}
	}
	return h
}

// Draw one year twice from the same random numbers, the second time with
// upward spikes three times as large.
func Example() {
	model, err := mlss.Fit(context.Background(), spikyHistory(), 728, mlss.Options{})
	if err != nil {
		log.Fatal(err)
	}
	stressed := model.WithSpikes(models.SpikeStress{LastDay: 364, Frequency: 1, Size: 3, Duration: 1})

	usual, worse := models.NewPath(365), models.NewPath(365)
	model.Sampler(365).Sample(rand.New(rand.NewPCG(1, 0)), usual)
	stressed.Sampler(365).Sample(rand.New(rand.NewPCG(1, 0)), worse)

	fmt.Println("dearer peak:", slices.Max(worse.Price) > slices.Max(usual.Price))
	// Output:
	// dearer peak: true
}
