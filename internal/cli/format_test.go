package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bidsim/bidsim/internal/solver/highs/highstest"
	"github.com/bidsim/bidsim/internal/testkit/expect"
)

// Scripts rely on a summary's fields. Each sample holds the command that made it,
// which must still give every one of them, of the same type.
func TestSummariesKeepTheirFields(t *testing.T) {
	highstest.Library(t)
	paths, _ := filepath.Glob("testdata/summary-*/*.json")
	if len(paths) == 0 {
		t.Fatal("there are no samples")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		var call struct{ Command []string }
		var old any
		if err != nil || json.Unmarshal(text, &call) != nil || json.Unmarshal(text, &old) != nil {
			t.Fatalf("%s is unreadable: %v", path, err)
		}
		checkFields(t, path, old, printedJSON(t, call.Command[1:]...))
	}
}

// These results do not record their command. Each list in their samples is cut to
// its first item.
func TestOtherResultsKeepTheirFields(t *testing.T) {
	highstest.Library(t)
	prices := hourlyPriceFile(t, 400)
	for name, args := range map[string][]string{
		"backtest":       {"backtest", prices, "--model", "kernel-pot,historical", "--horizon-days", "1", "--buy-mw", "10", "--retail-price", "45"},
		"benchmark":      {"benchmark", "tight-tie-v1", "--quick"},
		"clear":          {"clear", "ieee30"},
		"clear-instance": {"clear", "../files/pglib/testdata/two_units.json"},
		"fit":            {"fit", prices},
		"fit-mlss":       {"fit", prices, "--model", "mlss", "--fit-days", "182"},
		"inspect":        {"inspect", prices},
		"papers":         {"papers", "askari"},
		"risk":           {"risk", prices, "--column", "price"},
	} {
		var old any
		if err := json.Unmarshal(expect.OK(os.ReadFile("testdata/printed-1/"+name+".json")), &old); err != nil {
			t.Fatal(err)
		}
		checkFields(t, name, old, printedJSON(t, append(args, "--json")...))
	}
}

// The samples are the built-in study's, marked as another version's.
func TestStoredShardsStillMerge(t *testing.T) {
	merged := printedJSON(t, "merge", "testdata/shards-1", "--json")
	expect.Near(t, "mean loss", merged["mean_loss"].(float64), 188.982755503, 1e-6)
	if warnings := fmt.Sprint(merged["warnings"]); !strings.Contains(warnings, "run by bidsim v0.1.0") {
		t.Errorf("the warnings do not name the version: %s", warnings)
	}
}

// So are these. A figure that a piece no longer gives would come out as zero.
func TestStoredPiecesStillMerge(t *testing.T) {
	for folder, figures := range map[string]map[string]float64{
		"backtest": {"periods.0.mean_loss": -615218.56246, "periods.0.crps": 97151.01032, "periods.0.p95": -323303.67987},
		"stress":   {"stresses.0.mean_loss": 263.57511, "stresses.0.risk.0.cvar": 2417.26566},
		"outages":  {"n_1.outages.0.cvar_change.high": 6139.65456, "n_1.outages.0.mean_loss_change.value": 851.57748},
	} {
		merged := printedJSON(t, "merge", "testdata/pieces-1/"+folder, "--json")
		for path, want := range figures {
			var value any = merged
			for name := range strings.SplitSeq(path, ".") {
				if name == "0" {
					value = value.([]any)[0]
				} else {
					value = value.(map[string]any)[name]
				}
			}
			expect.Near(t, path, value.(float64), want, 1e-5)
		}
	}
}

func printedJSON(t *testing.T, args ...string) (fields map[string]any) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if execute(t.Context(), args, &stdout, &stderr) != exitDone || json.Unmarshal(stdout.Bytes(), &fields) != nil {
		t.Fatalf("bidsim %s: %s", args, &stderr)
	}
	return fields
}

func checkFields(t *testing.T, place string, old, now any) {
	kept := true
	switch old := old.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for name, value := range old {
			if _, found := fields[name]; !found {
				t.Errorf("%s has lost %s", place, name)
			}
			checkFields(t, place+"."+name, value, fields[name])
		}
	case []any:
		var items []any
		if items, kept = now.([]any); len(old) > 0 && len(items) > 0 {
			checkFields(t, place+".0", old[0], items[0])
		}
	case float64:
		_, kept = now.(float64)
	case string:
		_, kept = now.(string)
	case bool:
		_, kept = now.(bool)
	}
	if !kept {
		t.Errorf("%s was %v, and is now %v", place, old, now)
	}
}
