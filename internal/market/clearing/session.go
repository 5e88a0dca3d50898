package clearing

import (
	"context"
	"errors"
	"fmt"

	"github.com/bidsim/bidsim/grid/market"
	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/solver/programme"
	"github.com/bidsim/bidsim/internal/solver/simplex"
)

// A Session is one Clearer's work on one Market.
type Session struct {
	clearer *Clearer
	market  *Market
	// indexed says that outcomes can be stored, for hours in which no unit varies.
	indexed bool
	// visits is by key, and last is that of the latest spell.
	visits map[string]*visit
	last   *visit
	spell  int

	// These are for the hours in hand. The walker is nil until one is not found.
	visit   *visit
	index   *simplex.Index[Outcome]
	walker  *walker
	walking bool
}

// Open returns the Clearer's session with a market.
func (c *Clearer) Open(m *Market) *Session {
	if c.sessions[m] == nil {
		c.sessions[m] = &Session{clearer: c, market: m, indexed: c.reuse && m.Grid.Branches() <= maxIndexedBranches, visits: map[string]*visit{}}
	}
	return c.sessions[m]
}

// Clear clears some hours, and writes them on a sheet.
func (s *Session) Clear(ctx context.Context, h *Hours, sheet *Sheet) (err error) {
	s.begin(h, h.End-h.First)
	prices, loads := h.Price[:h.End], h.Load[:h.End]
	for hour := h.First; hour < len(prices); hour++ {
		outcome := s.index.Find(prices[hour], loads[hour])
		if outcome == nil {
			if outcome, err = s.clearAfresh(ctx, h, hour); err != nil {
				return err
			}
		}
		sheet.write(hour, outcome, prices[hour], loads[hour])
	}
	return nil
}

// begin comes before the given number of h's hours.
func (s *Session) begin(h *Hours, count int) {
	s.visit, s.walking = s.visitFor(h, count), false
	s.index = s.visit.load()
	s.clearer.clearings += int64(count)
}

func (s *Session) startWalking(h *Hours) {
	if c, m := s.clearer, s.market; s.walker == nil {
		key := rowSetKey{m.Grid, m.key}
		if c.rowSets[key] == nil {
			c.rowSets[key] = newRowSet(m)
		}
		s.walker = newWalker(m, c.rowSets[key])
	}
	s.walker.startRun(h)
	s.walking = true
}

// clearAfresh returns an outcome that the next call may overwrite.
func (s *Session) clearAfresh(ctx context.Context, h *Hours, hour int) (*Outcome, error) {
	if !s.walking {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.startWalking(h)
	}
	c, m, w := s.clearer, s.market, s.walker
	store := s.visit.earnsRectangle(m)
	w.startHour(h, hour)
	askSolver := !c.reuse || (store || len(w.tight) == 0) && c.callsStayCheap(len(m.nodeOf))
	if !askSolver && !store {
		if outcome := w.atHubPrice(); outcome != nil {
			return outcome, nil
		}
	}
	landmarks := !askSolver && w.usesLandmarks()
	if landmarks {
		w.startNear(h.Price[hour], h.Load[hour])
	}
	if askSolver || w.optimize(ctx) != nil {
		if err := c.askSolver(ctx, w, h.Load[hour]); err != nil {
			return nil, describe(err, h, hour)
		}
	}
	if landmarks {
		w.leaveLandmark(h.Price[hour], h.Load[hour])
	}
	if !store {
		return w.evaluate(), nil
	}
	outcome := w.evaluate().clone()
	prices, loads := w.rectangle()
	s.visit.store(m.Grid, prices.Shift(h.Price[hour]), loads.Shift(h.Load[hour]), outcome)
	s.index = s.visit.load()
	return outcome, nil
}

func describe(err error, h *Hours, hour int) error {
	place := fmt.Sprintf("at hub price %.6g and load factor %.6g", h.Price[hour], h.Load[hour])
	if errors.Is(err, programme.ErrInfeasible) {
		return invalid.Errorf("%s, %w: look for a shunt, a negative load or a phase shifter "+
			"that the lines and the tie cannot carry", place, market.ErrInfeasible)
	}
	return fmt.Errorf("clearing %s: %w", place, err)
}
