package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/bidsim/bidsim/internal/invalid"
)

const blockBytes = 64 << 10

// ReadText returns a text file, such as a study or a network case, as UTF-8
// with LF line ends and no byte-order mark, whatever its encoding.
func ReadText(path string) ([]byte, error) {
	file, _, err := openLimited(path, maxHeldBytes)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := hold(path, decodeWide(bufio.NewReader(file)))
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, invalid.Errorf("%s is not a text file: check that it is the right one, and save it as plain text", path)
	}
	return []byte(tidy(data)), nil
}

// decodeWide decodes UTF-16 and UTF-32, known by a byte-order mark or by the
// zero bytes of their first letters.
func decodeWide(r *bufio.Reader) io.Reader {
	b, _ := r.Peek(4)
	var wide encoding.Encoding
	switch start := string(b); {
	case start == "\xff\xfe\x00\x00", start == "\x00\x00\xfe\xff":
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), len(b) == 4 && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), len(b) == 4 && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0:
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return r
	}
	return wide.NewDecoder().Reader(r)
}

// tidy turns whole lines into UTF-8 with LF ends. A line that is not UTF-8 is
// taken as Windows-1252, which covers Latin-1. Byte-order marks go wherever
// they stand, because joined files keep theirs.
func tidy(lines []byte) string {
	text := strings.ReplaceAll(strings.ReplaceAll(string(lines), "\r\n", "\n"), "\r", "\n")
	text = strings.ReplaceAll(text, "\ufeff", "")
	if utf8.ValidString(text) {
		return text
	}
	var out strings.Builder
	decoder := charmap.Windows1252.NewDecoder()
	for line := range strings.Lines(text) {
		if !utf8.ValidString(line) {
			line, _ = decoder.String(line) // every byte has a meaning
		}
		out.WriteString(line)
	}
	return out.String()
}

// A lineReader streams decoded lines. They are slices of one string a block, so
// that a row costs no allocation.
type lineReader struct {
	name   string
	r      io.Reader
	raw    []byte // read, but not yet a whole line
	text   string // decoded, but not yet returned
	number int    // of the last line returned
	ended  bool
}

func (l *lineReader) next() (string, error) {
	for l.text == "" {
		if l.ended {
			return "", errEnd
		}
		if err := l.fill(); err != nil {
			return "", err
		}
	}
	var line string
	if i := strings.IndexByte(l.text, '\n'); i >= 0 {
		line, l.text = l.text[:i], l.text[i+1:]
	} else {
		line, l.text = l.text, ""
	}
	l.number++
	return line, nil
}

// fill reads a block, and adds its whole lines to l.text.
func (l *lineReader) fill() error {
	have := len(l.raw)
	if have > maxLineBytes {
		return invalid.Errorf("%s, line %d is longer than %s: this is %w of rows and columns", l.name, l.number+1, byteSize(maxLineBytes), ErrNotTable)
	}
	l.raw = append(l.raw, make([]byte, blockBytes)...)
	end := have
	for end < len(l.raw) && !l.ended {
		n, err := l.r.Read(l.raw[end:])
		if l.ended = errors.Is(err, io.EOF); err != nil && !l.ended {
			return unreadable(l.name, err)
		}
		end += n
	}
	l.raw = l.raw[:end]
	if i := bytes.IndexByte(l.raw[have:], 0); i >= 0 {
		if l.number == 0 && l.text == "" && (bytes.Count(l.raw, []byte{0}) > 3 || bytes.IndexByte(l.raw[:have+i], '\n') < 0) {
			return invalid.Errorf("%s is %w that bidsim reads: give CSV, xlsx or Parquet, plain or packed with gzip or zip", l.name, ErrNotTable)
		}
		line := l.number + strings.Count(l.text+tidy(l.raw[:have+i]), "\n") + 1
		return invalid.Errorf("%s, line %d has a zero byte, so the file is damaged: download or save it again", l.name, line)
	}
	if !l.ended {
		// A last CR may be half of a CRLF.
		end = bytes.LastIndexAny(bytes.TrimSuffix(l.raw, []byte("\r")), "\r\n") + 1
	}
	l.text += tidy(l.raw[:end])
	l.raw = l.raw[:copy(l.raw, l.raw[end:])]
	return nil
}
