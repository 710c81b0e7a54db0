package page

import (
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

// stripes is a striped lamp's profiles, laid end to end in the order of exposure, and their spectra.
type stripes struct {
	Axis decoders.Axis `json:"axis"`
	// RowTime is 0 where it is not known. Lines is how many the picture has.
	RowTime unit.Seconds `json:"rowTime"`
	Lines   int          `json:"lines"`
	// Each profile has a frame, counted from the first, the line that it starts at, and a length.
	Frames  []int  `json:"frames"`
	Firsts  []int  `json:"firsts"`
	Lengths []int  `json:"lengths"`
	Levels  []byte `json:"levels"`
	// Spectra has Bins strengths from 0 to 15 for every Every frames, from no stripes up to Top cycles a line.
	// Bins are even in the frequency's square root, since a preamble may lie ten times as high as the data.
	Spectra []byte  `json:"spectra"`
	Bins    int     `json:"bins"`
	Every   int     `json:"every"`
	Top     float64 `json:"top"`
}

func (g *signals) addStripes(c *timeline.Clip, s *timeline.Source) {
	mostLevels := 2 << 20
	if !s.Known() {
		mostLevels /= 8
	}
	led := &s.LEDs[0]
	g.Stripes = &stripes{Axis: led.Axis, RowTime: s.Estimates.RowTime, Lines: s.Lines()}
	out := g.Stripes
	for i := range led.Points {
		p := &led.Points[i]
		if len(out.Levels) > mostLevels {
			g.Limits = append(g.Limits, fmt.Sprintf("The %s are plotted up to %.1f s; --from shows later ones.", led.Axis, float64(c.Time(p.Frame))))
			break
		}
		out.Frames, out.Firsts, out.Lengths = append(out.Frames, p.Frame-c.First), append(out.Firsts, s.FirstLine(p)), append(out.Lengths, len(p.Profile))
		if out.Levels = append(out.Levels, p.Profile...); s.Reversed() {
			slices.Reverse(out.Levels[len(out.Levels)-len(p.Profile):])
		}
	}
	// The spectrum of chips says little where they can all be seen.
	if !c.Still() && (len(s.Chips) == 0 || len(out.Frames) < len(led.Points)) {
		out.addSpectra(c, led)
	}
}

func (s *stripes) addSpectra(c *timeline.Clip, led *timeline.LED) {
	const bins, mostColumns, samples, headroom, leastLines = 128, 1 << 17, 256, 1.35, 8
	meter, levels := dsp.NewSpectrometer(2*s.Lines), []float32{}
	power := func(p *report.TrackPoint) []float64 {
		levels = levels[:0]
		for _, level := range p.Profile {
			levels = append(levels, float32(level))
		}
		return meter.Power(levels)
	}
	peaks := []float64{bins / 8}
	for i := 0; i < len(led.Points); i += 1 + len(led.Points)/samples {
		peaks = append(peaks, float64(dsp.ArgMax(power(&led.Points[i]))))
	}
	top := min(headroom*max(dsp.Quantile(peaks, 0.99), bins/8), float64(meter.Size()/2))
	s.Bins, s.Every, s.Top = bins, 1+c.Video.Frames/mostColumns, top/float64(meter.Size())
	s.Spectra = make([]byte, bins*(1+(c.Video.Frames-1)/s.Every))
	for i := range led.Points {
		p := &led.Points[i]
		if (p.Frame-c.First)%s.Every != 0 || len(p.Profile) < leastLines {
			continue
		}
		spectrum, column := power(p), s.Spectra[(p.Frame-c.First)/s.Every*bins:]
		for k := range bins {
			edge := func(k int) int { return dsp.Round(dsp.Square(float64(k)/bins) * top) }
			strongest := slices.Max(spectrum[edge(k):max(edge(k)+1, edge(k+1))])
			// What is faint becomes 0, which keeps an hour's spectra small.
			column[k] = byte(dsp.Clamp(19*math.Sqrt(strongest)-1, 0, 15))
		}
	}
}
