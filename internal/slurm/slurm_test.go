//go:build unix

package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// standIns puts shell scripts in place of Slurm's commands. Each adds its arguments
// to a file in the array's folder, where it then runs.
func standIns(t *testing.T, sbatch, squeue string) (a *Array, calls func(name string) []string) {
	dir := t.TempDir()
	for name, body := range map[string]string{"sbatch": sbatch, "squeue": squeue, "scancel": ""} {
		script := fmt.Sprintf("#!/bin/sh\nPATH=$PATH:/usr/bin:/bin\ncd \"${0%%/*}\"\nprintf '%%s\\n' \"$@\" >>%s.calls\n%s\n", name, body)
		if err := os.WriteFile(filepath.Join(dir, name), []byte(script), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	a = &Array{Name: "name", Dir: dir, Script: "task.sh", Tasks: 4, Retries: 2, Polled: func() {}, Notef: t.Logf}
	a.Finished = func(task int) bool {
		_, err := os.Stat(filepath.Join(dir, fmt.Sprint(task)))
		return err == nil
	}
	return a, func(name string) []string {
		text, _ := os.ReadFile(filepath.Join(dir, name+".calls"))
		return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	}
}

func arrays(arguments []string) string {
	return strings.Join(slices.DeleteFunc(arguments, func(a string) bool { return !strings.HasPrefix(a, "--array=") }), " ")
}

func TestOnlyFailedTasksAreSubmittedAgain(t *testing.T) {
	a, calls := standIns(t, "if [ -f 1 ]; then touch 2 4; else touch 1 3; fi; echo '7;cluster'", "")
	a.Options = []string{"--account=a b; $(touch x)"}
	if err := a.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := arrays(calls("sbatch")); got != "--array=1-4 --array=2,4" || calls("sbatch")[0] != a.Options[0] || len(calls("scancel")) > 0 {
		t.Errorf("sbatch had %q, and scancel %q", calls("sbatch"), calls("scancel"))
	}
}

func TestRetriesAreBounded(t *testing.T) {
	a, calls := standIns(t, "touch 1 2 4; echo 'out of memory' >>task-3.log", "")
	if err := a.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "1 of 4 shards did not finish in 3 tries") || !strings.Contains(err.Error(), "out of memory") {
		t.Errorf("got %v", err)
	}
	if got := arrays(calls("sbatch")); got != "--array=1-4 --array=3 --array=3" {
		t.Errorf("submitted %s", got)
	}
}

func TestQueuedTasksAndASilentControllerCauseNoSubmission(t *testing.T) {
	t.Setenv("SQUEUE_STATES", "FAILED")
	a, calls := standIns(t, "touch 3 4", `
		if [ -n "$SQUEUE_STATES" ]; then exit 0
		elif [ ! -f 3 ]; then printf '1\n2\n'
		elif [ ! -f failed ]; then touch failed; exit 1
		else touch 1 2; fi`)
	if err := a.Run(t.Context()); err != nil || arrays(calls("sbatch")) != "--array=3-4" {
		t.Errorf("submitted %s, and got %v", arrays(calls("sbatch")), err)
	}
}

func TestAnInterruptionCancelsTheJobs(t *testing.T) {
	a, calls := standIns(t, "", "")
	ctx, cancel := context.WithCancel(t.Context())
	a.Polled = cancel
	if err := a.Run(ctx); !errors.Is(err, context.Canceled) || !slices.Equal(calls("scancel"), []string{"--name=name"}) {
		t.Errorf("got %v, and scancel had %q", err, calls("scancel"))
	}
}

func TestARefusedRetryLeavesTheOtherTasksAlone(t *testing.T) {
	a, calls := standIns(t, "if [ ! -f 1 ]; then touch 1 2 3; elif [ ! -f refused ]; then touch refused; exit 1; else touch 4; fi", "")
	if err := a.Run(t.Context()); err != nil || len(calls("scancel")) > 0 {
		t.Errorf("got %v, and scancel had %q", err, calls("scancel"))
	}
}

func TestARefusalIsPassedOn(t *testing.T) {
	a, _ := standIns(t, "echo 'invalid partition' >&2; exit 1", "")
	if err := a.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "invalid partition") {
		t.Errorf("got %v", err)
	}
}
