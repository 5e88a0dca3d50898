// Package outfile writes results whole or not at all. Each file is written
// beside its target under a hidden name, synced, and only then renamed, so a
// full disk, a failure or a kill leaves earlier results as they were.
package outfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/bidsim/bidsim/internal/invalid"
)

// A File is one output of WriteDir.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Write replaces path with what write produces, unless path is one of inputs.
func Write(path string, inputs []string, write func(io.Writer) error) error {
	dir, name := filepath.Split(path)
	if name == "" {
		return invalid.Errorf("%q names no file to write: add a file name", path)
	}
	return WriteDir(dir, inputs, File{name, write})
}

// WriteDir writes files into dir, which it makes if need be. All are complete
// before any replaces an earlier one, and none may replace one of inputs.
func WriteDir(dir string, inputs []string, files ...File) (err error) {
	for _, file := range files {
		if err := Check(filepath.Join(dir, file.Name), inputs); err != nil {
			return err
		}
	}
	var made []string // folders and drafts, to be removed last first on failure
	defer func() {
		for i := len(made) - 1; i >= 0 && err != nil; i-- {
			_ = os.Remove(made[i])
		}
	}()
	var drafts, targets []string
	for _, file := range files {
		path := filepath.Join(dir, file.Name)
		if isStream(path) {
			if err := stream(path, file.Write); err != nil {
				return failure(path, err)
			}
			continue
		}
		target := followLinks(path)
		folder := filepath.Dir(target)
		draft := filepath.Join(folder, ".bidsim-"+rand.Text()[:10]+".part")
		made = append(append(made, missingFolders(folder)...), draft)
		if err := stage(draft, target, file.Write); err != nil {
			return failure(path, err)
		}
		drafts, targets = append(drafts, draft), append(targets, target)
	}
	for i, draft := range drafts {
		if err := os.Rename(draft, targets[i]); err != nil {
			return failure(targets[i], err)
		}
	}
	return nil
}

// Check reports why Write would refuse path, so that a command can say so
// before long work rather than after it.
func Check(path string, inputs []string) error {
	info, err := os.Stat(path)
	if err != nil {
		return checkParents(path)
	}
	if info.IsDir() {
		return invalid.Errorf("%s is a folder: name a file to write", path)
	}
	for _, input := range inputs {
		if other, err := os.Stat(input); err == nil && info.Mode().IsRegular() && os.SameFile(info, other) {
			return invalid.Errorf("writing %s would replace the input %s: choose another place for the output", path, input)
		}
	}
	return nil
}

func checkParents(path string) error {
	parent := filepath.Dir(path)
	info, err := os.Stat(parent)
	switch {
	case err != nil && parent != path:
		return checkParents(parent)
	case err == nil && !info.IsDir():
		return invalid.Errorf("%s is a file, not a folder: choose another place for the output", parent)
	}
	return nil
}

// isStream reports whether path is a pipe or a device, which a rename would destroy.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

func stream(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(file, write), file.Close())
}

func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// missingFolders lists dir and its parents that do not exist, outermost first.
func missingFolders(dir string) []string {
	if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return nil
	}
	return append(missingFolders(filepath.Dir(dir)), dir)
}

func stage(draft, target string, write func(io.Writer) error) (err error) {
	if err := os.MkdirAll(filepath.Dir(draft), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() {
		if closeErr := file.Close(); err == nil {
			err = closeErr
		}
	}()
	if old, err := os.Stat(target); err == nil {
		// A private result stays private. Some file systems have no modes.
		_ = file.Chmod(old.Mode().Perm())
	}
	if err := buffered(file, write); err != nil {
		return err
	}
	return file.Sync()
}

func buffered(file io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 256<<10)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// failure names the user's file in place of the draft. Errors that did not come
// from the file system are the caller's own, and pass unchanged.
func failure(path string, err error) error {
	if errors.Is(err, invalid.ErrInput) {
		return err
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return fmt.Errorf("cannot replace %s: %w", path, linkErr.Err)
	}
	return err
}
