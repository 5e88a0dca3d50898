// Package slurm sees the tasks of a job array through to their end, by way of
// Slurm's own commands. Slurm does all the scheduling.
package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bidsim/bidsim/internal/invalid"
)

// An Array is a batch script to be run once for each task, counted from 1.
type Array struct {
	// Name must be no other job's: it is how the tasks are found and cancelled, even
	// those of an sbatch that was interrupted before it gave their number.
	Name string
	// Dir is the tasks' working folder, and holds their logs.
	Dir, Script string
	Tasks       int
	// Options are passed to sbatch, each as one argument.
	Options []string
	// Retries is how often a task that ends unfinished is submitted again.
	Retries int

	// Finished reports whether a task's work is done.
	Finished func(task int) bool
	// Polled is called after each look at the queue, and Notef with news.
	Polled func()
	Notef  func(format string, args ...any)
}

// CheckInstalled fails if Slurm's commands cannot be found.
func CheckInstalled() error {
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return invalid.Errorf("--slurm needs Slurm's %s, which is not on the PATH: run this on the cluster's login node, or use --shard and 'bidsim merge'", name)
		}
	}
	return nil
}

// Queued lists the tasks that are waiting, running or ending.
func (a *Array) Queued(ctx context.Context) (map[int]bool, error) {
	text, err := command(ctx, "squeue", "--noheader", "--all", "--array", "--name="+a.Name, "--format=%K")
	if err != nil {
		return nil, err
	}
	queued := map[int]bool{}
	for field := range strings.FieldsSeq(text) {
		task, err := strconv.Atoi(field)
		if err != nil {
			return nil, fmt.Errorf("squeue gave %q where a task's number was expected", field)
		}
		queued[task] = true
	}
	return queued, nil
}

func (a *Array) submit(ctx context.Context, tasks []int) (job string, err error) {
	// These come last, so that no option of the user's overrides them.
	text, err := command(ctx, "sbatch", slices.Concat(a.Options, []string{
		"--parsable", "--job-name=" + a.Name, "--array=" + ranges(tasks), "--chdir=" + a.Dir,
		"--output=" + filepath.Join(strings.ReplaceAll(a.Dir, "%", "%%"), logName("%a")), "--open-mode=append", a.Script})...)
	job, _, _ = strings.Cut(strings.TrimSpace(text), ";")
	return job, err
}

// ranges writes ascending numbers as sbatch reads them: 1-3,7.
func ranges(tasks []int) string {
	var parts []string
	for i := 0; i < len(tasks); i++ {
		first := tasks[i]
		for i+1 < len(tasks) && tasks[i+1] == tasks[i]+1 {
			i++
		}
		if parts = append(parts, strconv.Itoa(first)); tasks[i] > first {
			parts[len(parts)-1] += "-" + strconv.Itoa(tasks[i])
		}
	}
	return strings.Join(parts, ",")
}

// cancel runs even after an interruption.
func (a *Array) cancel() {
	ctx, stop := context.WithTimeout(context.Background(), 10*time.Second)
	defer stop()
	if _, err := command(ctx, "scancel", "--name="+a.Name); err != nil {
		a.Notef("The jobs could not be cancelled (%v): run scancel --name=%s", err, a.Name)
	}
}

func command(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	// A user's default filters would hide tasks, which would then pass for failed.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_")
	})
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, 200*time.Millisecond
	if err := cmd.Run(); ctx.Err() != nil {
		return "", ctx.Err()
	} else if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(stderr.String()))
	}
	return stdout.String(), nil
}
