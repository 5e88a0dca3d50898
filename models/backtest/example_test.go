package backtest_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/bidsim/bidsim/models"
	"github.com/bidsim/bidsim/models/backtest"
	"github.com/bidsim/bidsim/models/garch"
	"github.com/bidsim/bidsim/models/quantile"
)

func ExampleRun() {
	// Synthetic daily prices, each of which remembers the day before.
	history := &models.History{Start: time.Date(2022, 1, 1, 0, 0, 0, 0, time.UTC), PerDay: 1, Price: []float64{40}}
	rng := rand.New(rand.NewPCG(1, 2))
	for day := range 1000 {
		history.Price = append(history.Price, 4+0.9*history.Price[day]+3*rng.NormFloat64())
	}

	result, err := backtest.Run(context.Background(), history, []backtest.Candidate{
		{Name: "historical", Fit: func(_ context.Context, past *models.History) (models.Model, error) {
			return quantile.FitHistorical(past, 364, quantile.HistoricalOptions{})
		}},
		{Name: "garch", Fit: func(ctx context.Context, past *models.History) (models.Model, error) {
			return garch.Fit(ctx, past, 500, garch.Default())
		}},
	}, backtest.Options{First: 500, RefitDays: 100})
	if err != nil {
		log.Fatal(err)
	}
	for i, record := range result.Rankings[0].Records {
		fmt.Printf("%d. %s, on %d forecasts\n", i+1, record.Model, len(record.Forecasts))
	}
	// Output:
	// 1. garch, on 501 forecasts
	// 2. historical, on 501 forecasts
}
