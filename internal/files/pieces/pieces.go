// Package pieces keeps the results of a long command's independent pieces of work, such as
// a backtest's periods. That is all that resuming, shards and merging need: each runs the
// same command, and takes from a [Book] what has been done already.
//
// Values are in Go's own encoding, which matches fields by name. Later releases must merge
// today's files, so a saved type may gain fields, but neither they nor the keys may be renamed.
package pieces

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/bidsim/bidsim/internal/base/invalid"
)

// ErrElsewhere says that a result needs the work of another shard.
var ErrElsewhere = errors.New("the rest is another shard's work")

// A Book holds the pieces done so far. Goroutines may share it.
type Book struct {
	Header
	// OtherVersion says that the pieces are being merged by another version than their own.
	OtherVersion bool
	// stem is the path, without an ending, of the file being written. A merged Book has none.
	stem string
	file *os.File
	// earlier is only read.
	earlier map[string]place

	mu            sync.Mutex
	added, serial int
}

// Open starts a file in dir or, if asked to resume, goes on from any that is there.
func Open(dir string, h Header, resume bool) (*Book, error) {
	b := &Book{Header: h, stem: filepath.Join(dir, h.Stem())}
	for _, ending := range []string{PartialEnding, Ending} {
		c, err := read(b.stem+ending, !resume)
		switch {
		case errors.Is(err, fs.ErrNotExist) || err != nil && ending == PartialEnding && isCutShort(b.stem+ending):
		case err != nil:
			return nil, err
		case !resume:
		case c.Difference(&h) != "":
			return nil, invalid.Errorf("%s is other work (%s): leave out --resume to start again", b.stem+ending, c.Difference(&h))
		default:
			return b, b.reopen(ending, c)
		}
	}
	header, err := json.Marshal(h)
	if err != nil {
		return nil, err
	}
	if err := os.Remove(b.stem + Ending); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if b.file, err = os.Create(b.stem + PartialEnding); err == nil {
		_, err = b.file.Write(append([]byte(firstLine), record(header)...))
	}
	return b, err
}

// isCutShort tells a file that was killed before its header was whole from somebody else's.
func isCutShort(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, len(firstLine))
	n, _ := file.Read(head)
	return string(head[:n]) == firstLine[:n]
}

func (b *Book) reopen(ending string, c *contents) (err error) {
	path := b.stem + PartialEnding
	if err := errors.Join(os.Rename(b.stem+ending, path), os.Truncate(path, c.size)); err != nil {
		return err
	}
	b.earlier = c.places
	for key, p := range b.earlier {
		b.earlier[key] = place{path, p.offset, p.size}
	}
	b.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return err
}

// Merge checks that some files are all the shards of one command, and joins them.
func Merge(ctx context.Context, paths []string) (*Book, error) {
	b := &Book{earlier: map[string]place{}}
	var byIndex []string
	for _, path := range paths {
		c, err := read(path, false)
		switch {
		case err != nil || ctx.Err() != nil:
			return nil, errors.Join(err, ctx.Err())
		case !c.finished || c.Count == 0:
			return nil, invalid.Errorf("%s is damaged: run that shard again, with --resume", path)
		case byIndex == nil:
			b.Header, byIndex = c.Header, make([]string, c.Count)
		}
		if why := c.Difference(&b.Header); why != "" {
			return nil, invalid.Errorf("%s is other work than %s (%s): leave it out, or run it again", path, paths[0], why)
		}
		if other := byIndex[c.Index-1]; other != "" {
			return nil, invalid.Errorf("shard %d of %d is given twice, as %s and as %s: leave one out", c.Index, c.Count, other, path)
		}
		byIndex[c.Index-1] = path
		maps.Copy(b.earlier, c.places)
	}
	if missing := slices.Index(byIndex, ""); missing >= 0 {
		return nil, invalid.Errorf("shard %d of %d is missing: give its folder too, or run it with --shard %[1]d/%[2]d --resume", missing+1, b.Count)
	}
	b.Index = 0
	return b, nil
}

// Len returns the number of pieces.
func (b *Book) Len() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.earlier) + b.added
}

// Serial numbers the callers, which come in the same order in every shard.
func (b *Book) Serial() int {
	b.serial++
	return b.serial
}

// Close keeps a partial file, unless it holds nothing.
func (b *Book) Close() error {
	if b.file == nil {
		return nil
	}
	if b.Len() == 0 {
		return b.Discard()
	}
	return b.file.Close()
}

// Discard removes the partial file.
func (b *Book) Discard() error {
	if b.file == nil {
		return nil
	}
	return errors.Join(b.file.Close(), os.Remove(b.stem+PartialEnding))
}

// Finish marks a shard as whole, and returns its path.
func (b *Book) Finish() (string, error) {
	_, err := b.file.Write(record(nil))
	if err = errors.Join(err, b.file.Sync(), b.file.Close()); err != nil {
		return "", err
	}
	return b.stem + Ending, os.Rename(b.stem+PartialEnding, b.stem+Ending)
}

func (b *Book) add(key string, value any) error {
	payload := bytes.NewBufferString(key + "\n")
	if err := gob.NewEncoder(payload).Encode(value); err != nil {
		return err
	}
	if payload.Len() > maxRecord {
		return fmt.Errorf("%s is too large to save", key)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.added++
	_, err := b.file.Write(record(payload.Bytes()))
	return err
}

type bookKey struct{}

// With returns a context whose work goes into a book, which may be nil.
func With(ctx context.Context, b *Book) context.Context { return context.WithValue(ctx, bookKey{}, b) }

// From returns a context's book, or nil.
func From(ctx context.Context) *Book {
	b, _ := ctx.Value(bookKey{}).(*Book)
	return b
}

// Do returns the result of a piece of work: from the context's book if it is there, and
// otherwise by doing it. The key must say all that sets it apart from the command's other
// work. Shards take turns, counted from 0, and get ErrElsewhere for one that is not theirs.
func Do[T any](ctx context.Context, key string, turn int, work func(context.Context) (T, error)) (value T, err error) {
	b := From(ctx)
	if b == nil {
		return work(ctx)
	}
	if p, done := b.earlier[key]; done {
		saved, err := p.read()
		if err == nil && gob.NewDecoder(bytes.NewReader(saved)).Decode(&value) != nil {
			err = invalid.Errorf("%s was written by another build of bidsim: use that one, or run it again", p.path)
		}
		return value, err
	}
	if b.OtherVersion {
		return value, invalid.Errorf("the shards lack %s: merge them with bidsim %s, or run them again", key, b.Version)
	}
	if b.Index > 0 && turn%b.Count != b.Index-1 {
		return value, ErrElsewhere
	}
	if value, err = work(With(ctx, nil)); err != nil || b.file == nil {
		return value, err
	}
	return value, b.add(key, value)
}
