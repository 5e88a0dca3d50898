package table

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The Parquet library allocates whatever size a file states, so one damaged byte
// could cost gigabytes. These checks hold the stated sizes against each other first.

var errPageSize = errors.New("a page has an impossible size")

// checkFooter refuses a footer longer than its file, before any is allocated.
func checkFooter(whole *io.SectionReader) error {
	var tail [8]byte
	_, err := whole.ReadAt(tail[:], whole.Size()-8)
	if err != nil || string(tail[4:]) != "PAR1" || int64(binary.LittleEndian.Uint32(tail[:])) > whole.Size() {
		return errors.New("it has no Parquet footer")
	}
	return nil
}

func checkPages(whole *io.SectionReader, footer *format.FileMetaData) error {
	for _, group := range footer.RowGroups {
		for i := range group.Columns {
			chunk := &group.Columns[i].MetaData
			start := chunk.DataPageOffset
			if chunk.DictionaryPageOffset != 0 {
				start = chunk.DictionaryPageOffset
			}
			end := start + chunk.TotalCompressedSize
			if start < 0 || end < start || end > whole.Size() || chunk.NumValues > maxRows {
				return errPageSize
			}
			for start < end {
				size, err := checkPage(io.NewSectionReader(whole, start, end-start), chunk)
				if start += size; err != nil || start > end {
					return errPageSize
				}
			}
		}
	}
	return nil
}

// checkPage checks the page that r starts with, and returns its length in the file.
func checkPage(r *io.SectionReader, chunk *format.ColumnMetaData) (int64, error) {
	h, length, err := pageHeader(r)
	if err != nil {
		return 0, err
	}
	v2 := h.DataPageHeaderV2.V
	values := max(h.DataPageHeader.V.NumValues, v2.NumValues, h.DictionaryPageHeader.V.NumValues)
	unpacked := int64(h.UncompressedPageSize)
	if h.CompressedPageSize < 0 || unpacked > min(chunk.TotalUncompressedSize, maxHeldBytes) || int64(values) > chunk.NumValues && int64(values) > unpacked {
		return 0, errPageSize
	}
	// Snappy states the size once more, before its data.
	if chunk.Codec == format.Snappy && h.CompressedPageSize > 0 && (!v2.IsCompressed.Valid || v2.IsCompressed.V) {
		levels := int64(v2.RepetitionLevelsByteLength) + int64(v2.DefinitionLevelsByteLength)
		size, _ := binary.Uvarint(peek(r, length+levels, binary.MaxVarintLen64))
		if levels < int64(h.CompressedPageSize) && size > uint64(unpacked) {
			return 0, errPageSize
		}
	}
	return length + int64(h.CompressedPageSize), nil
}

func pageHeader(r *io.SectionReader) (h format.PageHeader, length int64, err error) {
	for _, reach := range []int{512, 1 << 20} { // statistics of long text make a header long
		source := new(thrift.CompactProtocol).NewReaderFromBytes(peek(r, 0, reach))
		h = format.PageHeader{}
		if err = thrift.NewDecoder(source).Decode(&h); err == nil {
			return h, int64(source.BytesRead()), nil
		}
	}
	return h, 0, err
}

// peek returns up to n bytes from offset.
func peek(r *io.SectionReader, offset int64, n int) []byte {
	buffer := make([]byte, min(int64(n), r.Size()))
	n, _ = r.ReadAt(buffer, offset)
	return buffer[:n]
}
