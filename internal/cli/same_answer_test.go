package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/rogpeppe/go-internal/testscript"
)

// sameAnswer compares two runs' JSON, allowing for sums taken in another order
// unless the first argument is -exactly: sameanswer stdout whole/summary.json
func sameAnswer(ts *testscript.TestScript, _ bool, args []string) {
	tolerance := 1e-10
	if args[0] == "-exactly" {
		tolerance, args = 0, args[1:]
	}
	ts.Check(compareAnswers(ts.ReadFile(args[0]), ts.ReadFile(args[1]), tolerance))
}

// compareAnswers leaves out the fields that say how the work was done.
func compareAnswers(gotText, wantText string, tolerance float64) error {
	var got, want map[string]any
	if err := errors.Join(json.Unmarshal([]byte(gotText), &got), json.Unmarshal([]byte(wantText), &want)); err != nil {
		return err
	}
	for _, key := range []string{"command", "solver", "precision"} {
		delete(got, key)
		delete(want, key)
	}
	return compareValues("", got, want, tolerance)
}

func compareValues(place string, got, want any, tolerance float64) (err error) {
	switch w := want.(type) {
	case map[string]any:
		if g, ok := got.(map[string]any); ok && len(g) == len(w) {
			for key := range w {
				err = errors.Join(err, compareValues(place+"."+key, g[key], w[key], tolerance))
			}
			return err
		}
	case []any:
		if g, ok := got.([]any); ok && len(g) == len(w) {
			for i := range w {
				err = errors.Join(err, compareValues(fmt.Sprint(place, ".", i), g[i], w[i], tolerance))
			}
			return err
		}
	case float64:
		if g, ok := got.(float64); ok && math.Abs(g-w) <= tolerance*max(math.Abs(w), 1) {
			return nil
		}
	}
	if !reflect.DeepEqual(got, want) {
		return fmt.Errorf("%s is %v, want %v", place, got, want)
	}
	return nil
}
