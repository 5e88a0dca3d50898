package cli

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bidsim/bidsim/internal/refdata"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bidsim": func() { os.Exit(Main()) }})
}

// TestScripts drives the program as a user does, on inputs of our own.
func TestScripts(t *testing.T) { runScripts(t, "testdata/script", "") }

// TestScriptsOnRealData does so on the reference data, found under $SHARED.
func TestScriptsOnRealData(t *testing.T) {
	runScripts(t, "testdata/realdata", refdata.Path(t, "."))
}

func runScripts(t *testing.T, dir, shared string) {
	testscript.Run(t, testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("SHARED", shared)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "json": jsonField, "sameanswer": sameAnswer},
	})
}
