package garch_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/garch"
)

// Fit an AR(1)-GARCH(1,1) to synthetic daily prices that keep 0.7 of each day's
// gap from 40, and read tomorrow's risk from it.
func Example() {
	h := &models.History{Start: time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC), PerDay: 1}
	rng, price := rand.New(rand.NewPCG(1, 2)), 40.0
	for range 2000 {
		price = 40 + 0.7*(price-40) + 5*rng.NormFloat64()
		h.Price = append(h.Price, price)
	}

	o := garch.Default()
	o.Transform, o.AR, o.Weekdays = "price", 1, "none"
	model, err := garch.Fit(context.Background(), h, h.Days(), o)
	if err != nil {
		log.Fatal(err)
	}
	phi := model.Summary().Parameters[1]
	fmt.Printf("%s = %.1f\n", phi.Name, phi.Value)

	tomorrow := model.NextDay()
	fmt.Printf("one day in 20 is at least %.0f above the forecast\n", tomorrow.Quantile(0.95)-tomorrow.Mean())
	// Output:
	// phi1 = 0.7
	// one day in 20 is at least 8 above the forecast
}
