// Package report presents results to people, as terminal text and as JSON.
package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

const textWidth = 88

// A Table is a titled grid of formatted cells.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	// TextColumns lists the columns, beside the first, that align left.
	TextColumns []int
	// Note explains the table, below it.
	Note string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// A Page is what a command has to say: paragraphs and tables, in order.
type Page struct{ blocks []block }

type block struct {
	text  string
	table *Table
}

// Say appends a paragraph.
func (p *Page) Say(format string, args ...any) {
	p.blocks = append(p.blocks, block{text: fmt.Sprintf(format, args...)})
}

// Show appends a table.
func (p *Page) Show(t *Table) { p.blocks = append(p.blocks, block{table: t}) }

// Warn appends one paragraph for each warning.
func (p *Page) Warn(warnings []string) {
	for _, warning := range warnings {
		p.Say("Warning: %s.", strings.TrimSuffix(warning, "."))
	}
}

// WriteText writes the page for a terminal.
func (p *Page) WriteText(w io.Writer) error {
	parts := make([]string, len(p.blocks))
	for i, b := range p.blocks {
		if b.table != nil {
			parts[i] = b.table.text()
		} else {
			parts[i] = wrap(b.text, "")
		}
	}
	_, err := io.WriteString(w, strings.Join(parts, "\n"))
	return err
}

func (t *Table) text() string {
	rows := t.Rows
	if t.Header != nil {
		rows = append([][]string{t.Header}, rows...)
	}
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, column := range append([]int{0}, t.TextColumns...) {
		if column < len(widths) {
			widths[column] *= -1 // fmt pads on the right for a negative width
		}
	}
	var out strings.Builder
	out.WriteString(wrap(t.Title, ""))
	for _, row := range rows {
		out.WriteString(formatRow(row, widths))
	}
	out.WriteString(wrap(t.Note, "  "))
	return out.String()
}

// formatRow wraps a last cell of text that would overrun, if it has room to.
func formatRow(row []string, widths []int) string {
	const minRoom = 30
	var line strings.Builder
	for i, cell := range row {
		used := utf8.RuneCountInString(line.String()) + 2
		if i == len(widths)-1 && widths[i] < 0 && used <= textWidth-minRoom && used+utf8.RuneCountInString(cell) > textWidth {
			return line.String() + wrap(cell, strings.Repeat(" ", used))[used-2:]
		}
		fmt.Fprintf(&line, "  %*s", widths[i], printable(cell))
	}
	return strings.TrimRight(line.String(), " ") + "\n"
}

func wrap(text, indent string) string {
	var out strings.Builder
	column := 0
	for _, word := range strings.Fields(printable(text)) {
		length := utf8.RuneCountInString(word)
		switch {
		case column == 0:
			out.WriteString(indent)
			column = len(indent)
		case column+1+length > textWidth:
			out.WriteString("\n" + indent)
			column = len(indent)
		default:
			out.WriteString(" ")
			column++
		}
		out.WriteString(word)
		column += length
	}
	if column > 0 {
		out.WriteString("\n")
	}
	return out.String()
}

// printable keeps names from users' files from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
