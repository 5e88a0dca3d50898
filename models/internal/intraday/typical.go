package intraday

import "time"

// TypicalLoad returns the typical profile's share of the peak at a local time.
func TypicalLoad(t time.Time) float64 { return typicalLoad[t.Weekday()][t.Hour()] }
