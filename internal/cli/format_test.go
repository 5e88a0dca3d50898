package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/bidsim/bidsim/internal/highs/highstest"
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
		var old, now any
		if err != nil || json.Unmarshal(text, &call) != nil || json.Unmarshal(text, &old) != nil {
			t.Fatalf("%s is unreadable: %v", path, err)
		}
		var stdout, stderr bytes.Buffer
		if execute(t.Context(), call.Command[1:], &stdout, &stderr) != exitDone || json.Unmarshal(stdout.Bytes(), &now) != nil {
			t.Fatalf("%s: %s", path, &stderr)
		}
		checkFields(t, path, old, now)
	}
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
