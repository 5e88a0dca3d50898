package mlss_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/bidsim/bidsim/internal/synthetic"
	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/mlss"
)

// Draw one month twice from the same random numbers, the second time with
// upward spikes three times as large.
func Example() {
	model, err := mlss.Fit(context.Background(), synthetic.History(), 728, mlss.Options{})
	if err != nil {
		log.Fatal(err)
	}
	stressed := model.WithSpikes(models.SpikeStress{LastDay: 29, Frequency: 1, Size: 3, Duration: 1})

	usual, worse := models.NewPath(30), models.NewPath(30)
	model.Sampler(30).Sample(rand.New(rand.NewPCG(1, 0)), usual)
	stressed.Sampler(30).Sample(rand.New(rand.NewPCG(1, 0)), worse)

	fmt.Println("dearer peak:", slices.Max(worse.Price) > slices.Max(usual.Price))
	fmt.Println("same load:", slices.Equal(worse.Load, usual.Load))
	// Output:
	// dearer peak: true
	// same load: true
}
