package clearing

import (
	"sync"
	"sync/atomic"

	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// Limits on what reuse may remember. Past them, hours are still cleared exactly,
// by pivoting from the hour before.
const (
	maxBytesPerGrid     = 64 << 20
	maxVisitsPerClearer = 1 << 14
	// A larger network has so many rectangles that few hours would find theirs.
	maxIndexedBranches = 200
	// Storing a rectangle costs about as much as pivoting through this many hours.
	hoursPerRectangle = 48
)

func (g *Grid) hasRoom() bool { return g.bytes.Load() < maxBytesPerGrid }

// A state holds a market's outcomes for one set of units out.
type state struct {
	mu    sync.Mutex
	index atomic.Pointer[simplex.Index[Outcome]]
}

// A visit is one Clearer's use of a state. The nil visit finds and stores nothing.
type visit struct {
	// key lists the units out.
	key string
	// state is nil until the visit has lasted long enough to store anything.
	state *state
	// credit is the hours cleared here, less those that stored rectangles have cost.
	credit int
}

func (v *visit) load() *simplex.Index[Outcome] {
	if v == nil || v.state == nil {
		return nil
	}
	return v.state.index.Load()
}

// earnsRectangle reports whether to store the next outcome. With many units, most sets of
// outages are too rare to repay that.
func (v *visit) earnsRectangle(m *Market) bool {
	return v != nil && v.state != nil && v.credit >= v.cost() && m.Grid.hasRoom()
}

// cost grows with the index, which is copied for each new rectangle.
func (v *visit) cost() int { return hoursPerRectangle + v.load().Slabs()/8 }

func (v *visit) store(g *Grid, prices, loads simplex.Range, outcome *Outcome) {
	v.credit -= v.cost()
	s := v.state
	s.mu.Lock()
	defer s.mu.Unlock()
	index, bytes := s.index.Load().With(prices, loads, outcome)
	s.index.Store(index)
	g.bytes.Add(int64(bytes + outcome.bytes()))
}

// visitFor returns where some hours' outcomes are kept, or nil if they are not.
func (s *Session) visitFor(h *Hours, count int) *visit {
	if !s.indexed || len(h.Varying) > 0 {
		return nil
	}
	if h.Spell == 0 || h.Spell != s.spell {
		s.last, s.spell = s.findVisit(h), h.Spell
	}
	v := s.last
	if v == nil {
		return nil
	}
	if v.credit += count; v.state == nil && v.credit >= 4*hoursPerRectangle {
		v.state = s.market.sharedState(v.key)
	}
	return v
}

func (s *Session) findVisit(h *Hours) *visit {
	c := s.clearer
	if h.Spell == 0 || h.Spell != c.keySpell {
		c.key, c.keySpell = appendOut(c.key[:0], h.Out), h.Spell
	}
	if s.last != nil && s.last.key == string(c.key) {
		return s.last
	}
	v := s.visits[string(c.key)]
	if v == nil && c.visits < maxVisitsPerClearer {
		c.visits++
		v = &visit{key: string(c.key)}
		s.visits[v.key] = v
	}
	return v
}

func appendOut(key []byte, out []bool) []byte {
	for unit, isOut := range out {
		if isOut {
			key = append(key, byte(unit), byte(unit>>8), byte(unit>>16))
		}
	}
	return key
}

func (m *Market) sharedState(key string) *state {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.states[key] == nil {
		m.states[key] = &state{}
	}
	return m.states[key]
}
