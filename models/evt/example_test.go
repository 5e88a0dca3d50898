package evt_test

import (
	"context"
	"fmt"
	"log"

	"github.com/bidsim/bidsim/models/evt"
)

func ExampleAnalyze() {
	// Evenly spaced quantiles of a heavy tail stand in for 1,000 observed losses.
	losses := make([]float64, 1000)
	for i := range losses {
		losses[i] = evt.GPD{Xi: 0.3, Sigma: 100}.Quantile((float64(i) + 0.5) / 1000)
	}
	a, err := evt.Analyze(context.Background(), losses, evt.Options{Levels: []float64{0.999}})
	if err != nil {
		log.Fatal(err)
	}
	r := a.Risk[0]
	fmt.Printf("xi %.1f; CVaR in thousands: EVT %.1f, normal %.1f\n", a.Tail.Xi, r.CVaR/1000, r.NormalCVaR/1000)
	// Output: xi 0.3; CVaR in thousands: EVT 3.3, normal 0.9
}
