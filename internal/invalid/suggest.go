package invalid

import (
	"fmt"
	"strings"

	"github.com/xrash/smetrics"
)

// Suggest returns the cure for an unknown name: the nearest known name if one
// is near, and otherwise all of them.
func Suggest(name string, known []string) string {
	nearest, distance := "", len(name)/2+1
	for _, candidate := range known {
		d := smetrics.WagnerFischer(strings.ToLower(name), strings.ToLower(candidate), 1, 1, 1)
		if len(name) > 2 && strings.Contains(candidate, name) {
			d = min(d, 2)
		}
		if d < distance {
			nearest, distance = candidate, d
		}
	}
	if nearest != "" {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "choose from " + strings.Join(known, ", ")
}
