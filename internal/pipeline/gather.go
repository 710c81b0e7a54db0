package pipeline

import (
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/abreast"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/fields"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/pipeline/retime"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// gatherer runs the modes on each window and keeps what they find, source by source.
type gatherer struct {
	modes   []modeset.Entry
	options Options
	// places is nil where no lamp can have a place. lens is nil where none was given.
	places *places.Map
	lens   *optics.Lens
	layout fields.Layout
	video  report.Video
	// times has the first frames' times, or with Detail all of them.
	times   []unit.Seconds
	sources []*source
	lights  map[decoders.LightID]*lightRecord
	// nextFrame is the first frame that no window has held yet.
	nextFrame int
	warnings  []string
	analysed  int
	// latest is the time of the last frame so far.
	latest unit.Seconds
	slow   slowMotion
	// untimed says that the frames' times are only assumed.
	untimed bool
	// follower is nil unless packets are to be passed on as they come.
	follower *follower
	// seams is nil unless the gatherer has only one stretch of a recording.
	seams *seams
}

// rateFrames is how many frames the frame rate is measured over.
const rateFrames = 4096

// newGatherer checks the options, which must be done before the recording is touched.
func newGatherer(options Options) (g *gatherer, err error) {
	g = &gatherer{options: options, places: options.Map, lights: map[decoders.LightID]*lightRecord{}}
	if g.modes, err = modeset.Receivers(options.Modes, options.Settings); err != nil || options.Fields == "" {
		return g, err
	}
	if g.layout, err = fields.Parse(options.Fields); g.places == nil && g.layout.HasNumbers("x", "y", "z") {
		g.places = &places.Map{}
	}
	return g, err
}

// begin fits the options to the recording.
func (g *gatherer) begin(info video.Info) error {
	g.video = report.Video{Width: info.Width, Height: info.Height, Fields: info.Fields}
	g.untimed, g.slow.possible = info.Untimed && info.CaptureRate == 0, mayBeSlowMotion(info)
	picture := unit.Box{W: float64(info.Width), H: float64(info.Height)}
	if g.options.ROI.Empty() {
		g.options.ROI = picture
	} else if g.options.ROI = g.options.ROI.Intersect(picture); g.options.ROI.Empty() {
		return fmt.Errorf("the region of interest is outside the picture of %d×%d", info.Width, info.Height)
	}
	if g.options.Lens == nil {
		return nil
	}
	lens, guessed, err := g.options.Lens.For(info.Width, info.Height, info.Turns)
	if g.lens = lens; guessed {
		g.warnings = append(g.warnings, "the picture lies the other way than the lens's calibration, and has no rotation tag; it is taken as turned the way that an upright phone turns it")
	}
	return err
}

// readsLights is false where only screen modes were asked for.
func (g *gatherer) readsLights() bool {
	return len(g.options.Modes) == 0 || slices.ContainsFunc(g.modes, func(m modeset.Entry) bool { return m.Family != decoders.Screens })
}

func (g *gatherer) count(index int, t unit.Seconds) {
	if g.video.Frames == 0 {
		g.video.FirstFrame = index
	}
	g.latest = t
	g.seams.count(t)
	if g.video.Frames++; g.options.Detail || len(g.times) < rateFrames {
		g.times = append(g.times, t)
	}
}

func (g *gatherer) addWindow(w *decoders.Window) error {
	w.RowTime, w.Detail = g.options.RowTime, g.options.Detail
	repeated := max(0, g.nextFrame-w.FirstFrame)
	g.nextFrame = w.FirstFrame + len(w.Times)
	if g.options.Signals != nil {
		if err := g.options.Signals(w, repeated); err != nil {
			return err
		}
	}
	findings, winners, err := g.read(w)
	if err != nil {
		return err
	}
	for _, light := range w.Lights {
		g.record(w, light, repeated)
		if twin := light.Twin; twin != nil && slices.ContainsFunc(findings, func(f decoders.Finding) bool { return (&source{Finding: f}).has(twin.ID) }) {
			g.record(w, twin, repeated)
		}
	}
	for i := range winners {
		s := g.sourceOf(&winners[i])
		if len(s.Lamps) == 0 {
			g.alignBoxes(w, winners[i].Lamps)
		}
		s.absorb(&winners[i])
		g.analyseFrame(s, &winners[i], trialOn(w, s.lightIDs()...))
	}
	for i := range findings {
		for _, lamp := range findings[i].Lamps {
			g.lights[lamp.Light].consider(&findings[i])
		}
	}
	g.analyseLights(w)
	g.follower.tell(winners, w)
	return nil
}

// read gives all that the modes make of a window, in each way that its frames may have been timed, and the winners among that.
func (g *gatherer) read(w *decoders.Window) (findings, winners []decoders.Finding, err error) {
	if findings, err = demodulate(g.modes, w); err != nil {
		return nil, nil, err
	}
	if filmed := retime.WithoutRepeats(w); filmed != nil {
		others, err := demodulate(g.modes, filmed)
		if err != nil {
			return nil, nil, err
		}
		for i := range others {
			others[i].Notes = append(others[i].Notes, fmt.Sprintf("the file repeats frames; it was filmed at about %.0f fps", float64(filmed.FramePeriod().Rate())))
		}
		findings = append(findings, others...)
	}
	winners, _ = decoders.Contest(g.credible(w, findings))
	slowed, err := g.readSlowed(w, winners)
	if err == nil {
		winners, err = g.withSlowed(w, winners, slowed)
	}
	return append(findings, slowed...), winners, err
}

// demodulate runs the modes side by side, and lists their findings in the order of the modes.
func demodulate(modes []modeset.Entry, w *decoders.Window) (findings []decoders.Finding, err error) {
	defer func() { err = internalError(recover(), err) }()
	found := make([][]decoders.Finding, len(modes))
	abreast.Each(len(modes), func(i int) {
		if d, ok := modes[i].Codec.(decoders.Demodulator); ok && len(w.Lights) > 0 {
			found[i] = d.Demodulate(w)
		}
	})
	return slices.Concat(found...), nil
}

// internalError turns a panic into an error, since one odd recording must not end a run over many.
func internalError(panicked any, err error) error {
	if panicked == nil {
		return err
	}
	return fmt.Errorf("internal error, please report it with the file: %v", panicked)
}

// sourceOf finds the source of the same mode that shares a light with f, or starts one.
func (g *gatherer) sourceOf(f *decoders.Finding) *source {
	for _, s := range g.sources {
		if s.isSourceOf(f) {
			return s
		}
	}
	s := &source{Finding: decoders.Finding{Mode: f.Mode}}
	g.sources = append(g.sources, s)
	return s
}

func (g *gatherer) report() *report.Report {
	r := &report.Report{Schema: report.Schema, Video: g.describeVideo(), Warnings: append([]string{}, g.warnings...), Sources: []report.Source{}}
	if g.slow.rate > 0 {
		r.Warnings = append(r.Warnings, g.slow.warning())
	}
	if g.options.Detail {
		r.Times = g.slow.times(g.times)
	}
	unknown, irregular := g.unknownSources()
	r.IrregularLights = irregular
	for _, s := range slices.Concat(g.sources, unknown) {
		// A screen's cells blink and tear like lamps, but no light on one is a transmitter of its own.
		if len(s.Lamps) == 0 || !g.onScreen(s.Lamps[0].Light) {
			r.Sources = append(r.Sources, g.describe(s))
		}
	}
	if g.places != nil {
		g.places.Apply(r, places.Recording{Lens: g.lens, RowTime: g.options.RowTime, SpotsOf: g.spotsOf})
	}
	if !r.Decoded() && !g.options.Analyze {
		r.Advice = g.advise(r)
	}
	return r
}
