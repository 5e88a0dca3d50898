package mlss

import (
	"cmp"
	"slices"
)

// burnIn is how many days pass before the recovered increments can be trusted.
const burnIn = 21

// A lender is a historical day that lends a simulated day all of its jumps.
type lender struct {
	jumps []jump
	// kept is the share of yesterday's spikes that this day keeps.
	kept *[2][hours]float64
	// centre is the mean of the day's increments given its jumps, and residual
	// what that and the day before leave unexplained.
	centre, residual *[hours]float64
	// push is what the jumps, directly and through centre, add to the day's prices.
	push float64
}

// A jump keeps its rank among its hour's jumps, not its size. It owns that
// slice of the Pareto law, so the largest can exceed any in the history.
type jump struct {
	direction, hour int
	law             *Spikes
	// The slice runs from the probability from, for width.
	from, width float64
}

// size places the jump in its slice by rank, which is from 0 to 1.
func (j *jump) size(rank, limit float64) float64 {
	return min(max(j.law.size(j.from+rank*j.width), 0), limit)
}

// lenders holds the fitted window's days after the burn-in.
type lenders struct {
	days []lender
	// inRuns makes a day with jumps hand over to the day that followed it.
	inRuns bool
	// afterCalm and afterJumps list the days by the kind of day before them.
	// Without runs both list every day.
	afterCalm, afterJumps []int
}

func newLenders(f *fitted, p *parts) *lenders {
	l := &lenders{days: make([]lender, p.days()-burnIn), inRuns: !f.options.Plain}
	var decay [2][hours]float64
	for hour := range hours {
		for direction := range decay {
			law := f.hours[hour].spikes(direction)
			decay[direction][hour] = law.Decay
			l.addJumps(jump{direction: direction, hour: hour, law: law}, p.hours[hour].jumps[direction][burnIn:])
		}
	}
	for k := range l.days {
		l.days[k].kept = p.keptOn(burnIn+k, &decay)
		if before := l.days[(k+len(l.days)-1)%len(l.days)]; len(before.jumps) > 0 {
			l.afterJumps = append(l.afterJumps, k)
		} else {
			l.afterCalm = append(l.afterCalm, k)
		}
	}
	if !l.inRuns || l.afterCalm == nil || l.afterJumps == nil {
		all := slices.Concat(l.afterCalm, l.afterJumps)
		l.inRuns, l.afterCalm, l.afterJumps = false, all, all
	}
	return l
}

// addJumps adds a copy of j to each day on which sizes has a jump.
func (l *lenders) addJumps(j jump, sizes []float64) {
	var days []int
	for k, size := range sizes {
		if size > 0 {
			days = append(days, k)
		}
	}
	slices.SortStableFunc(days, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
	for rank, k := range days {
		j.width = 1 / float64(len(days))
		j.from = float64(rank) * j.width
		l.days[k].jumps = append(l.days[k].jumps, j)
		l.days[k].push += sign(j.direction) * sizes[k]
	}
}

func sign(direction int) float64 { return float64(1 - 2*direction) }

// keptOn returns decay itself, unless a spike ended early on the day.
func (p *parts) keptOn(day int, decay *[2][hours]float64) *[2][hours]float64 {
	kept := decay
	for hour, part := range p.hours {
		for direction, spike := range part.spikes {
			if usual := decay[direction][hour] * spike[day-1]; spike[day] < usual && usual >= faded {
				if kept == decay {
					kept = new(*decay)
				}
				kept[direction][hour] = spike[day] / spike[day-1]
			}
		}
	}
	return kept
}

// The places that a walk through the lenders starts from.
const (
	afterCalmDay = -1 - iota
	afterJumpDay
)

// next returns the day that follows the given one, and whether it goes on with a
// run. Whole runs, each with the calm day that ends it, are drawn independently,
// so in the long term every day lends equally often. It uses the high half of bits.
func (l *lenders) next(previous int, bits uint64) (k int, running bool) {
	choices := l.afterCalm
	if previous == afterJumpDay {
		choices = l.afterJumps
	} else if l.inRuns && previous >= 0 && len(l.days[previous].jumps) > 0 {
		return (previous + 1) % len(l.days), true
	}
	return choices[(bits>>32)*uint64(len(choices))>>32], false
}

// rankOf turns the low half of bits into the rank that a day's jumps share.
func rankOf(bits uint64) float64 { return float64(uint32(bits)) / (1 << 32) }
