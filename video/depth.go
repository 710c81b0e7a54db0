package video

import (
	"context"
	"encoding/binary"
	"io"
	"math/bits"
	"regexp"
	"strings"
)

var sixteenBits = regexp.MustCompile(`^(gray16|rgb48|bgr48|gbrp16|bayer_[rgb]{4}16)`)

// isSixteenBits is true for the formats in which industrial and high-speed cameras store 10, 12 or 14 bits.
func (s stream) isSixteenBits() bool { return sixteenBits.MatchString(s.PixelFormat) }

// measureGain finds out how many of a value's 16 bits are used, which no file says. A lamp may come on late, so
// it reads on until a value needs all of them.
func (p *plan) measureGain(ctx context.Context) (int, error) {
	// Past mostBytes, looking takes longer than a user would wait for it.
	const shallowest, deepest, mostBytes = 10, 14, 4 << 30
	if !p.track.isSixteenBits() {
		return 1, nil
	}
	format := "rgb48le"
	if strings.HasPrefix(p.track.PixelFormat, "gray") {
		format = "gray16le"
	}
	run := p.process(ctx, sampling, "-f", "rawvideo", "-pix_fmt", format)
	out, err := run.startPiped()
	if err != nil {
		return 0, err
	}
	defer out.Close()
	defer run.abandon()
	var used uint16
	// A failure here comes again when the frames are read, and is reported then.
	for values, buffer := io.LimitReader(out, mostBytes), make([]byte, 1<<18); err == nil && bits.Len16(used) <= deepest; {
		var n int
		n, err = io.ReadFull(values, buffer)
		for i := 0; i+1 < n; i += 2 {
			used |= binary.LittleEndian.Uint16(buffer[i:])
		}
	}
	// Sensors have even numbers of bits.
	depth := (max(bits.Len16(used), shallowest) + 1) / 2 * 2
	return 1 << (16 - depth), context.Cause(ctx)
}
