package video

import (
	"fmt"
	"strings"

	"github.com/occkit/occkit/video/internal/pictures"
)

// layout is the 8-bit planar format in which ffmpeg gives a track's frames.
type layout struct {
	pixelFormat string
	// scaleOptions go to the filter that converts to it.
	scaleOptions string
	chromaShift  int
	colour       *Colour
}

// layout picks the cheapest format that keeps the stream's colour, and says what its values mean.
func (s stream) layout() layout {
	name, matrix := s.PixelFormat, s.Matrix
	colour := func(matrix string, fullRange bool) *Colour {
		return newColour(matrix, s.Transfer, s.Primaries, fullRange)
	}
	if strings.HasPrefix(name, "gray") {
		return layout{"yuv420p", ":out_range=pc", 1, colour("bt709", true)}
	} else if !strings.HasPrefix(name, "yuv") && !strings.HasPrefix(name, "nv") {
		return layout{"yuv444p", ":out_range=pc:out_color_matrix=bt709", 0, colour("bt709", true)}
	}
	// Players take untagged HD video for BT.709.
	if (matrix == "" || matrix == "unknown") && min(s.Width, s.Height) > 576 {
		matrix = "bt709"
	}
	sampling, chromaShift := "420p", 1
	if strings.Contains(name, "444") {
		sampling, chromaShift = "444p", 0
	}
	switch {
	case strings.HasPrefix(name, "yuvj"):
		return layout{"yuvj" + sampling, "", chromaShift, colour(matrix, true)}
	case s.Range == "pc":
		return layout{"yuv" + sampling, ":in_range=pc:out_range=pc", chromaShift, colour(matrix, true)}
	}
	return layout{"yuv" + sampling, "", chromaShift, colour(matrix, false)}
}

// takeColour lets what a HEIC file says of its colour override what its tiles say.
func (s *stream) takeColour(c *pictures.CodePoints) {
	if c == nil {
		return
	}
	if matrix, known := map[int]string{1: "bt709", 5: "smpte170m", 6: "smpte170m", 9: "bt2020nc"}[c.Matrix]; known {
		s.Matrix = matrix
	}
	s.Transfer = map[int]string{8: "linear", 16: transferPQ, 18: transferHLG}[c.Transfer]
	if s.Primaries = map[int]string{9: primariesBT2020}[c.Primaries]; c.FullRange {
		s.Range = "pc"
	}
}

// usualFormats lets ffmpeg keep a track's own format, or else take the first. Nearly every video then gets the same
// arguments, which a head start needs.
const usualFormats = "yuv420p|yuvj420p|yuv444p|yuvj444p"

// formatsFor is what ffmpeg is asked for: the usual list wherever its choice from that list is sure to be the layout's.
func (s stream) formatsFor(l layout) string {
	// Phones store HDR video in this format, for which ffmpeg takes the list's first.
	const tenBits = "yuv420p10le"
	if l.scaleOptions == "" && (s.PixelFormat == l.pixelFormat || s.PixelFormat == tenBits) {
		return usualFormats
	}
	return l.pixelFormat
}

// filters turn the track's frames into upright ones of the layout. With interlaced, they keep the two fields apart.
func (p *plan) filters(l layout, interlaced bool) []string {
	scale := "scale=flags=bilinear" + l.scaleOptions
	if interlaced {
		scale += ":interl=1"
	}
	filters := append(p.levelFilters(), "setfield=prog", scale, "format="+p.track.formatsFor(l))
	if p.in.photo != nil {
		return append(filters, p.in.photo.Filters...)
	}
	return append(filters, p.in.orientation.Filters()...)
}

// levelFilters spread deep values over their range before they are cut to 8 bits. A sensor's own values also get
// the usual gamma curve, without which 8 bits would lose the dark ones.
func (p *plan) levelFilters() []string {
	linear := p.in.raw || p.file.Format.Name == "cine"
	if !p.track.isSixteenBits() || p.gain == 1 && !linear {
		return nil
	}
	curve := fmt.Sprintf("min(val*%d/65535,1)", p.gain)
	if linear {
		curve = fmt.Sprintf("pow(%s,1/%g)", curve, usualGamma)
	}
	if strings.HasPrefix(p.track.PixelFormat, "gray") {
		return []string{"format=gray16le", fmt.Sprintf("lut=c0='65535*%s'", curve)}
	}
	return []string{"format=rgb48le", fmt.Sprintf("lutrgb=r='65535*%s':g='65535*%[1]s':b='65535*%[1]s'", curve)}
}
