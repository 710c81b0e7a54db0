package pipeline

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/analyze"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// glances are too short to hold most packets, and just long enough to show that a light is keyed.
var glances = video.Glances{Every: 10, Length: 0.8}

// glance is one short look at a recording.
type glance struct {
	decoders.Interval
	frames int
	// promising says that it shows a transmitter, and doubtful that it takes a longer look to tell.
	promising, doubtful bool
}

// glanceAt reads the glance that has begun.
func glanceAt(frames *glanceReader, options Options) (glance, report.Video, error) {
	keyed := false
	options.Signals = func(w *decoders.Window, _ int) error {
		keyed = keyed || slices.ContainsFunc(w.Lights, func(l *decoders.Light) bool { return mayBeKeyed(w, l) })
		return nil
	}
	g, err := newGatherer(options)
	if err != nil {
		return glance{}, report.Video{}, err
	}
	// Any rate of capture will do: it only keeps the search for slow motion from running.
	info := frames.Info
	info.CaptureRate = 1
	r, err := g.run("", frameSource{frames, info, func() {}})
	if err != nil {
		return glance{}, report.Video{}, err
	}
	return glance{decoders.Interval{Start: g.times[0], End: g.latest}, r.Video.Frames, r.Decoded(), keyed || len(r.Sources) > 0}, r.Video, nil
}

// lookLonger reports whether the seconds from a glance on show a mode, a chip clock or changing tones. An indicator or a dimmer has none.
func lookLonger(ctx context.Context, path string, options Options, from unit.Seconds) (bool, error) {
	// Most modes repeat their preamble within this time.
	const long unit.Seconds = 3.5
	options.From, options.To, options.seek = from, from+long, true
	g, err := newGatherer(options)
	if err != nil {
		return false, err
	}
	r, err := g.decode(ctx, path)
	if err != nil {
		return false, errors.Unwrap(err)
	}
	return slices.ContainsFunc(r.Sources, func(s report.Source) bool {
		if s.Mode != decoders.Unknown {
			return true
		}
		a := g.lights[s.Lamps[0].Light].analysis
		return a != nil && (a.Kind == analyze.Chips || a.Kind == analyze.Tones)
	}), nil
}

// mayBeKeyed asks less of a light than a rhythm, which a glance is too short to show.
func mayBeKeyed(w *decoders.Window, light *decoders.Light) bool {
	// Most glints are below bright, as a share of saturation, or under leastPixels across.
	const bright, leastPixels = 0.5, 5
	// Two levels explain 0.81 of a sine's variance. Each must hold for leastShare of the time.
	const leastFit, leastShare, leastSwitches = 0.83, 0.1, 6
	// Stripes count if they take this share of the picture's shorter side.
	const large = 0.25
	across := min(light.Box.W, light.Box.H)
	var levels []float32
	for _, s := range light.Trace {
		if s.InView {
			levels = append(levels, s.Level)
		}
	}
	if light.Peak < bright || across < leastPixels || len(levels) < max(len(w.Times)-1, leastSwitches) {
		return false
	}
	divide, fit := dsp.TwoLevels(levels, leastShare)
	return fit >= leastFit && dsp.Crossings(levels, divide) >= leastSwitches || light.Stripes != nil && across >= large*float64(min(w.Width, w.Height))
}

// glanceReader parts a reader's frames into glances, each of which ends with io.EOF.
type glanceReader struct {
	*video.Reader
	// ahead is the frame that comes next, unless err is set. start and latest are the times of the glance so far.
	ahead         *video.Frame
	err           error
	start, latest unit.Seconds
	// Every glance uses the same frames. lent counts those that this one has.
	frames []*video.Frame
	lent   int
}

func newGlanceReader(reader *video.Reader) *glanceReader {
	g := &glanceReader{Reader: reader, ahead: reader.NewFrame()}
	g.err = reader.Read(g.ahead)
	return g
}

func (g *glanceReader) nextGlance() bool {
	g.start, g.latest, g.lent = g.ahead.Time, g.ahead.Time, 0
	return g.err == nil
}

func (g *glanceReader) NewFrame() *video.Frame {
	if g.lent++; g.lent > len(g.frames) {
		g.frames = append(g.frames, g.Reader.NewFrame())
	}
	return g.frames[g.lent-1]
}

func (g *glanceReader) Read(f *video.Frame) error {
	if g.err != nil {
		return g.err
	} else if g.ahead.Time-g.latest > glances.Length/2 || g.ahead.Time-g.start > 2*glances.Length {
		return io.EOF
	}
	*f, *g.ahead = *g.ahead, *f
	g.latest, g.err = f.Time, g.Reader.Read(g.ahead)
	return nil
}
