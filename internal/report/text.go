package report

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

const textWidth = 88

// WriteText writes the page for a terminal.
func (p *Page) WriteText(w io.Writer) error {
	var parts []string
	for _, b := range p.blocks {
		switch {
		case b.role == warning:
			parts = append(parts, wrap("Warning: "+b.Text, ""))
		case b.Table == nil:
			parts = append(parts, wrap(b.Text, ""))
		case !b.Table.ReportOnly:
			parts = append(parts, b.Table.text())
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
	widths := t.widths()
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
