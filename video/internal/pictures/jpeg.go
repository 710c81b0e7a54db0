package pictures

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"iter"

	"github.com/occkit/occkit/internal/base/origin"
)

// JPEGHeader is what a JPEG says of itself.
type JPEGHeader struct {
	Size        image.Point
	Orientation Orientation
	Origin      origin.Origin
	// End is where the picture ends, in bytes from the start of the file. It is 0 if the picture is cut short.
	End int64
	// announcesMore is true for a photo that says that more pictures belong to it, such as a depth or a gain map.
	announcesMore bool
}

// jpegScanner finds where each of a run of JPEGs ends, which only walking through its segments shows.
type jpegScanner struct {
	from *bufio.Reader
	// keep makes data hold the latest picture.
	keep bool
	data []byte
	// skipped counts the bytes that came between the latest picture and the one before it.
	skipped  int
	position int64
}

func newJPEGScanner(r io.Reader, keep bool) *jpegScanner {
	// The buffer holds the longest segment.
	return &jpegScanner{from: bufio.NewReaderSize(r, 1<<16), keep: keep}
}

// The markers that matter here.
const (
	startOfImage, endOfImage   = 0xd8, 0xd9
	exifSegment, multiPictures = 0xe1, 0xe2
)

// marker reads up to the next marker's code, and passes over compressed data and its restart marks.
func (s *jpegScanner) marker() (code byte, passed int, err error) {
	for len(s.data) <= mostBytes {
		run, err := s.from.ReadSlice(0xff)
		if passed, s.position = passed+len(run), s.position+int64(len(run)); s.keep {
			s.data = append(s.data, run...)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		} else if err != nil {
			return 0, passed, err
		}
		next, err := s.from.Peek(1)
		if err != nil {
			return 0, passed, err
		}
		if code = next[0]; code >= 0xc0 && code != 0xff && (code < 0xd0 || code > 0xd7) {
			_, err = s.take(1)
			return code, passed, err
		}
	}
	return 0, passed, errors.New("a JPEG in it has no end")
}

// take gives bytes that are valid until the next read.
func (s *jpegScanner) take(count int) ([]byte, error) {
	data, err := s.from.Peek(count)
	s.position += int64(len(data))
	if _, _ = s.from.Discard(len(data)); s.keep {
		s.data = append(s.data, data...)
	}
	return data, err
}

// next reads one picture. It returns io.EOF if there is none, and io.ErrUnexpectedEOF if it is cut short.
func (s *jpegScanner) next() (h JPEGHeader, err error) {
	s.skipped = 0
	for code := byte(0); code != startOfImage; {
		var passed int
		s.data = s.data[:0]
		if code, passed, err = s.marker(); err != nil {
			return h, err
		}
		s.skipped += passed
	}
	for code := byte(startOfImage); code != endOfImage && err == nil; {
		if code == startOfImage {
			// A picture that breaks off gives way to the next.
			h, s.data = JPEGHeader{}, append(s.data[:0], 0xff, startOfImage)
		} else {
			err = s.segment(code, &h)
		}
		if err == nil {
			code, _, err = s.marker()
		}
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	} else if err == nil {
		h.End = s.position
	}
	return h, err
}

func (s *jpegScanner) segment(code byte, h *JPEGHeader) error {
	length, err := s.take(2)
	if err != nil {
		return err
	}
	body, err := s.take(max(0, int(binary.BigEndian.Uint16(length))-2))
	// Three codes in the range of frame headers are tables.
	isFrame := code <= 0xcf && code != 0xc4 && code != 0xc8 && code != 0xcc
	switch exif, isExif := bytes.CutPrefix(body, []byte("Exif\x00\x00")); {
	case isFrame && len(body) >= 5:
		h.Size = image.Pt(int(binary.BigEndian.Uint16(body[3:])), int(binary.BigEndian.Uint16(body[1:])))
	case code == exifSegment && isExif:
		h.Orientation, h.Origin = orientationIn(exif), OriginIn(bytes.NewReader(exif), int64(len(exif)))
	case code == multiPictures && bytes.HasPrefix(body, []byte("MPF\x00")):
		h.announcesMore = true
	}
	return err
}

// InspectJPEG describes the first picture, and says whether it starts a film. A photo too may have pictures after
// it, but they are smaller, or announced, or wrapped in the maker's own data, and no more than one is as large.
func InspectJPEG(r io.Reader) (first JPEGHeader, isFilm bool) {
	// A camera may pad each picture to a whole block of its storage.
	const longestPadding, mostExtras = 4096, 8
	s := newJPEGScanner(r, false)
	first, err := s.next()
	for i, alike := 0, 1; err == nil && i < mostExtras; i++ {
		var h JPEGHeader
		if h, err = s.next(); err == nil && h.Size == first.Size {
			if alike++; alike > 2 || i == 0 && !first.announcesMore && s.skipped <= longestPadding {
				return first, true
			}
		}
	}
	return first, false
}

// JPEGs yields each picture of a film that has the given size. The bytes are valid until the next is asked for.
func JPEGs(r io.Reader, size image.Point) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		for s := newJPEGScanner(r, true); ; {
			switch h, err := s.next(); {
			case errors.Is(err, io.EOF):
				return
			case errors.Is(err, io.ErrUnexpectedEOF):
				yield(nil, errors.New("the last JPEG has no end"))
				return
			case err != nil:
				yield(nil, err)
				return
			case h.Size == size && !yield(s.data, nil):
				return
			}
		}
	}
}
