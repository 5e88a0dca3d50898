package intraday

import "testing"

func TestRescaleWithoutAVX(t *testing.T) {
	defer func(had bool) { hasAVX = had }(hasAVX)
	hasAVX = false
	TestRescaleSetsEveryHourAndNoOther(t)
}
