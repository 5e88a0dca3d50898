package quantile_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/quantile"
)

// Synthetic prices that are 40 plus an exponential draw of mean 10 have the median
// 47 and the 99% quantile 86. The kernel estimates the one, and its tail the other.
func ExampleFitKernel() {
	h := &models.History{Start: time.Date(2015, time.January, 1, 0, 0, 0, 0, time.UTC), PerDay: 1}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		h.Price = append(h.Price, 40+10*rng.ExpFloat64())
	}
	model, err := quantile.FitKernel(context.Background(), h, h.Days(), quantile.KernelOptions{Unconditional: true, IgnoreWeekdays: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("median %.0f, 99%% quantile %.0f\n", model.Quantile(0.5), model.Quantile(0.99))
	// Output: median 48, 99% quantile 85
}
