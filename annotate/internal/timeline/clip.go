// Package timeline looks up, in a detailed report, where each source is in a frame and what it is sending.
package timeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// Clip is a detailed report, made ready to be asked about frames.
type Clip struct {
	*report.Report
	// Shown lists the sources that were asked for: those of a known mode, and then the unknown.
	Shown []*Source
	// First and End bound the frames that were decoded. End is one past the last.
	First, End int
	// Period is the usual time between frames. It is 0 for a still.
	Period unit.Seconds
}

// New checks the report, which may come from a file. With onlyOK, it shows only the sources with a good packet.
func New(r *report.Report, onlyOK bool) (*Clip, error) {
	const longestSide, mostFrames, longestTime = 1 << 16, 1 << 40, 1e9
	v := r.Video
	switch {
	case len(r.Times) == 0 && v.Frames > 0:
		return nil, errors.New("the report has no tracks: make it with occdecode --json --detail")
	case v.Frames <= 0:
		return nil, errors.New("no frame was decoded")
	case len(r.Times) != v.Frames || !slices.IsSorted(r.Times) || r.Times[0] < 0 || r.Times[v.Frames-1] > longestTime || v.FirstFrame < 0 || v.FirstFrame > mostFrames:
		return nil, errors.New("the report's times do not match its frames")
	case min(v.Width, v.Height) < 1 || max(v.Width, v.Height) > longestSide:
		return nil, fmt.Errorf("the report gives a picture of %d×%d", v.Width, v.Height)
	}
	c := &Clip{Report: r, First: v.FirstFrame, End: v.FirstFrame + v.Frames, Period: unit.UsualStep(r.Times[:min(v.Frames, 4096)])}
	var unknown []*Source
	for i := range r.Sources {
		if onlyOK && r.Sources[i].GoodPackets() == 0 {
			continue
		}
		s, err := newSource(c, i)
		switch {
		case err != nil:
			return nil, fmt.Errorf("the report's source %d %w", i+1, err)
		case s.Known():
			c.Shown = append(c.Shown, s)
		default:
			unknown = append(unknown, s)
		}
	}
	c.Shown = append(c.Shown, unknown...)
	return c, nil
}

// Still is true for a single picture.
func (c *Clip) Still() bool { return c.Video.Frames == 1 }

// Time is that of a frame from First up to End.
func (c *Clip) Time(frame int) unit.Seconds { return c.Times[frame-c.First] }

// FrameAt is the first frame at or after a time, or else the last.
func (c *Clip) FrameAt(t unit.Seconds) int {
	i, _ := slices.BinarySearch(c.Times, t)
	return min(c.First+i, c.End-1)
}

// Picture is the box of the whole frame.
func (c *Clip) Picture() unit.Box {
	return unit.Box{W: float64(c.Video.Width), H: float64(c.Video.Height)}
}

// KeyFrame is an early frame that shows the most: sources in view, then payloads under way, then lamps lit.
func (c *Clip) KeyFrame() int {
	const cheapPixels, samples, warmUp = 5e8, 256, 60
	early := min(int(cheapPixels/c.Picture().Area()), 4096)
	best, bestScore := c.First, -1.0
	for frame := c.First; frame < c.End; frame++ {
		// The first frames have no history to plot.
		score := float64(min(frame-c.First, warmUp)) / warmUp
		for _, s := range c.Shown {
			if _, inView := s.Box(frame); inView && s.Known() {
				score += 1000 + s.lit(frame) + s.interest(frame)
			} else if inView {
				score += (1 + s.lit(frame)) / 100
			}
		}
		// A late frame takes long to reach, so it has to show one more source.
		late := frame >= c.First+early
		if score > bestScore && (!late || score > bestScore+500) {
			best, bestScore = frame, score
		}
		if late {
			frame += c.Video.Frames / samples
		}
	}
	return best
}

// rounding is the most that a report moves a time, by which what starts with a frame may seem to start after it.
const rounding = 1e-6

// Row is spans in order of their start.
type Row []decoders.Span

// from is the first span that starts at or after a time.
func (r Row) from(t unit.Seconds) int {
	i, _ := slices.BinarySearchFunc(r, t, func(s decoders.Span, t unit.Seconds) int { return cmp.Compare(s.Start, t) })
	return i
}

// Between has the spans that reach into a stretch of time.
func (r Row) Between(from, to unit.Seconds) Row {
	i := r.from(from)
	for i > 0 && r[i-1].End > from {
		i--
	}
	return r[i:max(i, r.from(to))]
}

// At is the span that holds a time, or nil.
func (r Row) At(t unit.Seconds) *decoders.Span {
	if held := r.Between(t, t+rounding); len(held) > 0 {
		return &held[len(held)-1]
	}
	return nil
}
