package table

import (
	"fmt"
	"io"

	"github.com/bidsim/bidsim/internal/invalid"
)

// Limits, set well above real use, so that a wrong or damaged file is refused
// before it can fill the memory or take all day.
const (
	maxFileBytes     = 32 << 30  // on disk, and unpacked
	maxWorkbookBytes = 2 << 30   // a workbook, unpacked
	maxHeldBytes     = 256 << 20 // what has to be in memory whole
	maxLineBytes     = 4 << 20
	maxRows          = 1_000_000_000
	maxColumns       = 100_000
	maxMembers       = 100_000
	maxNesting       = 3

	// Real tables unpack to at most about 50 times their size. Any file may
	// reach freeBytes.
	maxExpansion = 300
	freeBytes    = 64 << 20
)

// An allowance is how many bytes one file may unpack to, at all depths together.
type allowance struct {
	path        string
	limit, used int64
}

func newAllowance(path string, packedSize int64) *allowance {
	return &allowance{path: path, limit: min(max(packedSize*maxExpansion, freeBytes), maxFileBytes)}
}

// check refuses n more bytes if they would not fit.
func (a *allowance) check(n uint64) error {
	if a.used > a.limit || n > uint64(a.limit-a.used) {
		return invalid.Errorf("%s unpacks to more than %s, the limit for a file of its size: if it is sound, unpack it first",
			a.path, byteSize(a.limit))
	}
	return nil
}

// A meter charges what it reads to an allowance.
type meter struct {
	io.Reader
	allowance *allowance
}

func (m meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if over := m.allowance.check(uint64(n)); over != nil {
		return 0, over
	}
	m.allowance.used += int64(n)
	return n, err
}

// hold reads all of r into memory.
func hold(name string, r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxHeldBytes+1))
	if err != nil {
		return nil, unreadable(name, err)
	}
	if len(data) > maxHeldBytes {
		return nil, tooLarge(name, maxHeldBytes)
	}
	return data, nil
}

func tooLarge(name string, limit int64) error {
	return invalid.Errorf("%s is larger than %s, the limit for such a file: check that it is the right one, or split it", name, byteSize(limit))
}

func byteSize(n int64) string {
	if n >= 1<<30 {
		return fmt.Sprintf("%.3g GiB", float64(n)/(1<<30))
	}
	return fmt.Sprintf("%d MiB", n>>20)
}
