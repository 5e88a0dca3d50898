// Package matpower reads network cases in MATPOWER's version 2 format.
//
// It keeps what a DC power flow needs. Resistance, charging and everything
// reactive are dropped in silence; anything else that it drops gets a note.
package matpower

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bidsim/bidsim/grid"
	"github.com/bidsim/bidsim/internal/base/invalid"
	"github.com/bidsim/bidsim/internal/files/textfile"
)

// maxRows bounds each table, well above the largest cases that can be cleared.
const maxRows = 100_000

// Options say what to read beyond the AC network.
type Options struct {
	// DCLines keeps the tables dcline and dclinecost, as MATPOWER's toggle_dcline does.
	DCLines bool
}

// Read reads a case file. The notes say what it ignored or assumed.
func Read(path string) (n *grid.Network, notes []string, err error) {
	return ReadContext(context.Background(), path, Options{})
}

// ReadContext is Read with options, and stops soon after ctx ends.
func ReadContext(ctx context.Context, path string, o Options) (n *grid.Network, notes []string, err error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, nil, err
	}
	return parse(ctx, path, string(text), o)
}

// A reader turns fields into a network. It keeps its first error and goes on
// with zeros, so that each table reads as a plain list of columns.
type reader struct {
	*scanner
	Options
	network grid.Network
	notes   []string
	err     error
}

func parse(ctx context.Context, file, text string, o Options) (*grid.Network, []string, error) {
	s, err := scan(ctx, file, text)
	if err != nil {
		return nil, nil, err
	}
	r := &reader{scanner: s, Options: o, network: grid.Network{Name: filepath.Base(file)}}
	steps := []func(){
		r.readHeader, r.readBuses, r.readGenerators, r.readCosts, r.readFuels, r.readBranches, r.readDCLines,
		r.validate,
	}
	for _, step := range steps {
		step()
		if r.err != nil {
			return nil, nil, r.err
		}
	}
	r.noteIgnored()
	return &r.network, r.notes, nil
}

func (r *reader) fail(line int, format string, args ...any) {
	if r.err == nil {
		r.err = r.errorf(line, format, args...)
	}
}

func (r *reader) notef(format string, args ...any) {
	r.notes = append(r.notes, filepath.Base(r.file)+": "+fmt.Sprintf(format, args...)+".")
}

// rows returns a table whose rows have at least the given number of columns.
func (r *reader) rows(name string, columns int) []row {
	f := r.fields[name]
	if f == nil {
		r.err = invalid.Errorf("%s has no %s.%s: a case needs baseMVA, bus, gen, branch and gencost",
			r.file, r.variable, name)
		return nil
	}
	if len(f.rows) > maxRows {
		r.fail(f.line, "%s has %d rows, and the limit is %d: reduce the network", name, len(f.rows), maxRows)
	}
	for _, row := range f.rows {
		if len(row.cells) < columns {
			r.fail(row.line, "this %s row has %d columns, and needs %d", name, len(row.cells), columns)
		} else if want := len(f.rows[0].cells); len(row.cells) != want && !strings.HasSuffix(name, "cost") {
			r.fail(row.line, "this %s row has %d columns, but the first has %d: look for a missing or extra value",
				name, len(row.cells), want)
		}
	}
	if r.err != nil {
		return nil
	}
	return f.rows
}

// number reads a column, counted from 1 as MATPOWER's manual does.
func (r *reader) number(row row, column int) float64 {
	if r.err == nil {
		r.err = r.ctx.Err()
	}
	if r.err != nil {
		return 0
	}
	x, err := strconv.ParseFloat(row.cells[column-1], 64)
	if err != nil || math.IsNaN(x) {
		r.fail(row.line, "column %d is %.20q: give a plain number", column, row.cells[column-1])
		return 0
	}
	return x
}

func (r *reader) whole(row row, column int) int {
	x := r.number(row, column)
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		r.fail(row.line, "column %d is %v: give a whole number", column, x)
		return 0
	}
	return int(x)
}

func (r *reader) readHeader() {
	if f := r.fields["version"]; f != nil && (len(f.rows) != 1 || unquote(f.rows[0].cells[0]) != "2") {
		r.fail(f.line, "only version 2 cases are read: convert it in MATPOWER with savecase")
		return
	}
	switch rows := r.rows("baseMVA", 1); {
	case r.err != nil:
	case len(rows) != 1 || len(rows[0].cells) != 1 || !(r.number(rows[0], 1) > 0):
		r.fail(r.fields["baseMVA"].line, "baseMVA must be one positive number, usually 100")
	default:
		r.network.BaseMVA = r.number(rows[0], 1)
	}
}

func (r *reader) readBuses() {
	const reference, isolated = 3, 4
	for _, row := range r.rows("bus", 7) {
		kind := r.whole(row, 2)
		if kind < 1 || kind > isolated {
			r.fail(row.line, "the bus type is %d: give 1 to 4", kind)
		}
		r.network.Buses = append(r.network.Buses, grid.Bus{
			Number: r.whole(row, 1), LoadMW: r.number(row, 3), ShuntMW: r.number(row, 5), Area: r.whole(row, 7),
			Reference: kind == reference, Isolated: kind == isolated,
		})
	}
}

// ampleMW stands in for an infinite limit.
func (r *reader) ampleMW() float64 {
	ample := 1000.0
	for _, bus := range r.network.Buses {
		ample += 10 * (math.Abs(bus.LoadMW) + math.Abs(bus.ShuntMW))
	}
	return ample
}

// makeFinite replaces infinite limits, and counts them.
func makeFinite(ample float64, limits ...*float64) (replaced int) {
	for _, limit := range limits {
		if math.IsInf(*limit, 0) {
			*limit = math.Copysign(ample, *limit)
			replaced++
		}
	}
	return replaced
}

func (r *reader) readGenerators() {
	ample, unlimited := r.ampleMW(), 0
	for _, row := range r.rows("gen", 10) {
		g := grid.Generator{
			Bus: r.whole(row, 1), OutOfService: r.number(row, 8) <= 0,
			MaxMW: r.number(row, 9), MinMW: r.number(row, 10),
		}
		unlimited += makeFinite(ample, &g.MinMW, &g.MaxMW)
		r.network.Generators = append(r.network.Generators, g)
	}
	if unlimited > 0 {
		r.notef("%d infinite output limits are taken as %.0f MW, over ten times the load", unlimited, ample)
	}
}

func (r *reader) readCosts() {
	generators := r.network.Generators
	rows := r.rows("gencost", 4)
	if r.err == nil && len(rows) != len(generators) && len(rows) != 2*len(generators) {
		r.fail(r.fields["gencost"].line, "gencost has %d rows for %d generators: give one each",
			len(rows), len(generators))
	}
	if r.err != nil {
		return
	}
	startUps := false
	for i := range generators {
		generators[i].Cost = r.cost(rows[i])
		startUps = startUps || r.number(rows[i], 2) != 0 || r.number(rows[i], 3) != 0
	}
	if startUps {
		r.notef("its start-up and shut-down costs are not read: in a study, a unit's start_cost takes their place")
	}
	if len(rows) > len(generators) {
		r.notef("its costs of reactive power are ignored")
	}
}

func (r *reader) cost(row row) (c grid.Cost) {
	const piecewise, polynomial = 1, 2
	model, count := r.whole(row, 1), r.whole(row, 4)
	values := count
	if model == piecewise {
		values *= 2
	}
	switch {
	case model != piecewise && model != polynomial:
		r.fail(row.line, "the cost model is %d: give 1 (piecewise) or 2 (polynomial)", model)
	case count < 0 || model == piecewise && count < 2 || len(row.cells) < 4+values:
		r.fail(row.line, "NCOST is %d, which does not fit the %d values after it", count, len(row.cells)-4)
	case model == piecewise:
		for i := range count {
			c.Points = append(c.Points, grid.Point{MW: r.number(row, 5+2*i), Cost: r.number(row, 6+2*i)})
		}
	default:
		for power := range count {
			c.Polynomial = append(c.Polynomial, r.number(row, 4+count-power))
		}
	}
	return c
}

func (r *reader) readFuels() {
	f := r.fields["genfuel"]
	if f == nil {
		return
	}
	var fuels []string
	for _, row := range f.rows {
		fuels = append(fuels, row.cells...)
	}
	if len(fuels) != len(r.network.Generators) {
		r.fail(f.line, "genfuel has %d entries for %d generators: give one each", len(fuels), len(r.network.Generators))
		return
	}
	for i, fuel := range fuels {
		r.network.Generators[i].Fuel = unquote(fuel)
	}
}

func (r *reader) readBranches() {
	for _, row := range r.rows("branch", 11) {
		b := grid.Branch{
			From: r.whole(row, 1), To: r.whole(row, 2), Reactance: r.number(row, 4), RatingMW: r.number(row, 6),
			Tap: r.number(row, 9), Shift: r.number(row, 10), OutOfService: r.number(row, 11) == 0,
		}
		if math.IsInf(b.RatingMW, 1) {
			b.RatingMW = 0
		}
		if len(row.cells) >= 13 {
			b.MinAngle, b.MaxAngle = r.number(row, 12), r.number(row, 13)
		}
		r.network.Branches = append(r.network.Branches, b)
	}
}

func (r *reader) validate() {
	err := r.network.Validate()
	if fault, ok := errors.AsType[*grid.Error](err); ok {
		r.fail(r.fields[fault.Table].rows[fault.Row-1].line, "%w", err)
	} else if err != nil {
		r.fail(r.fields["bus"].line, "%w", err)
	}
}

func (r *reader) noteIgnored() {
	labels := []string{"version", "baseMVA", "bus", "gen", "branch", "gencost", "genfuel", "gentype", "areas"}
	for _, name := range r.order {
		switch rows := len(r.fields[name].rows); {
		case rows == 0 || slices.Contains(labels, name) || strings.HasSuffix(name, "_name"):
		case r.DCLines && (name == "dcline" || name == "dclinecost"):
		case name == "dcline":
			r.notef("its DC lines (%d) are ignored, and carry no power", rows)
		default:
			r.notef("%s.%s is ignored", r.variable, name)
		}
	}
	for _, bus := range r.network.Buses {
		if bus.Isolated {
			r.notef("isolated buses, starting with bus %d, are dropped with their load, generators and branches",
				bus.Number)
			return
		}
	}
}
