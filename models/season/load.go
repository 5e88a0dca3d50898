package season

import (
	"time"

	"github.com/bidsim/bidsim/models/internal/intraday"
)

// TypicalLoad returns the load at a local time, as a share of the year's peak, in
// the weekly profile that stands in where a history has no load.
func TypicalLoad(t time.Time) float64 { return intraday.TypicalLoad(t) }
