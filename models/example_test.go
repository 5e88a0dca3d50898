package models_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/garch"
)

// Every price model is fitted to a History, and is then a Generator.
func ExampleGenerator() {
	rng := rand.New(rand.NewPCG(1, 2))
	history := &models.History{Start: time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC), PerDay: 1}
	for price := 30.0; history.Days() < 731; price = 9 + 0.7*price + 3*rng.NormFloat64() {
		history.Price = append(history.Price, price)
	}
	model, err := garch.Fit(context.Background(), history, history.Days(), garch.Default())
	if err != nil {
		log.Fatal(err)
	}
	week := models.NewPath(7)
	model.Sampler(7).Sample(rng, week)
	fmt.Println(len(week.Price), "hours from", model.Start().Format(time.DateOnly))
	// Output: 168 hours from 2026-01-01
}
