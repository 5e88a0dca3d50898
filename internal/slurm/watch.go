package slurm

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// patience is how long squeue may keep failing, as while a controller restarts.
const patience = 10 * time.Minute

// pollInterval spares a shared controller once a run has proved long.
func pollInterval(elapsed time.Duration) time.Duration {
	return min(max(elapsed/20, 250*time.Millisecond), 30*time.Second)
}

// Run submits each task that is neither finished nor already queued, and returns
// when all have finished or run out of retries. If it is interrupted or cannot go
// on, it cancels them.
func (a *Array) Run(ctx context.Context) error {
	w := &watch{Array: a, attempts: make([]int, a.Tasks+1), settled: make([]bool, a.Tasks+1)}
	if err := w.follow(ctx); err != nil {
		a.cancel()
		return err
	}
	if w.failed == nil {
		return nil
	}
	return fmt.Errorf("%d of %d shards did not finish in %d tries. %s", len(w.failed), a.Tasks, a.Retries+1, a.lastWords(w.failed[0]))
}

// A watch is the state of a Run. Its lists are by task.
type watch struct {
	*Array
	attempts []int
	settled  []bool
	finished int
	failed   []int
}

func (w *watch) follow(ctx context.Context) error {
	started, silentSince := time.Now(), time.Time{}
	for {
		queued, err := w.Queued(ctx)
		switch {
		case err == nil:
			silentSince = time.Time{}
			if err := w.update(ctx, queued); err != nil || w.finished+len(w.failed) == w.Tasks {
				return err
			}
		case ctx.Err() != nil:
			return ctx.Err()
		case silentSince.IsZero():
			silentSince = time.Now()
			w.Notef("Waiting for Slurm to answer: %v", err)
		case time.Since(silentSince) > patience:
			return err
		}
		w.Polled()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval(time.Since(started))):
		}
	}
}

// update deals with the tasks that are not in the queue. The queue was read first,
// so a task that finishes meanwhile cannot pass for failed.
func (w *watch) update(ctx context.Context, queued map[int]bool) error {
	var due []int
	for task := 1; task <= w.Tasks; task++ {
		switch {
		case w.settled[task] || queued[task]:
		case w.Finished(task):
			w.settled[task], w.finished = true, w.finished+1
			w.Notef("Shard %d has finished (%d of %d).", task, w.finished, w.Tasks)
		case w.attempts[task] > w.Retries:
			w.settled[task], w.failed = true, append(w.failed, task)
			w.Notef("Shard %d stopped unfinished, and has no retries left.", task)
		default:
			if w.attempts[task] > 0 {
				w.Notef("Shard %d stopped unfinished; it will resume (retry %d of %d).", task, w.attempts[task], w.Retries)
			}
			w.attempts[task]++
			due = append(due, task)
		}
	}
	if due == nil {
		return nil
	}
	job, err := w.submit(ctx, due)
	switch {
	case err == nil:
		w.Notef("Submitted job %s, for shard %s of %d.", job, ranges(due), w.Tasks)
	case ctx.Err() == nil && w.attempts[due[0]] > 1:
		// These options were accepted before, so this costs a retry and not the run.
		w.Notef("%v", err)
		return nil
	}
	return err
}

func logName(task string) string { return "task-" + task + ".log" }

func (a *Array) lastWords(task int) string {
	path := filepath.Join(a.Dir, logName(strconv.Itoa(task)))
	text, _ := os.ReadFile(path)
	log := strings.TrimSpace(string(text))
	if log == "" {
		return fmt.Sprintf("Shard %d left nothing in %s: check that every node can write to that folder.", task, path)
	}
	lines := strings.Split(log, "\n")
	return fmt.Sprintf("%s ends:\n  %s", path, strings.Join(lines[max(len(lines)-3, 0):], "\n  "))
}
