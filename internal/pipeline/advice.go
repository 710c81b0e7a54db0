package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/analyze"
	"github.com/occkit/occkit/report"
)

// advise says what was seen and what to try, for a report with nothing decoded.
func (g *gatherer) advise(r *report.Report) (advice []string) {
	const mostLights, shortClip = 5, 2.5
	for _, s := range r.Sources {
		if s.Mode == decoders.Unknown {
			continue
		}
		line := fmt.Sprintf("The %s source at %s gave no good packet", s.Mode, s.Box)
		if len(s.Packets) > 0 {
			line += ": " + s.Packets[len(s.Packets)/2].Problem
		}
		advice = append(advice, line+". Film it for longer, from closer, or more steadily.")
	}
	unknown := slices.DeleteFunc(slices.Clone(r.Sources), func(s report.Source) bool { return s.Mode != decoders.Unknown })
	for _, s := range unknown[:min(len(unknown), mostLights)] {
		if record := g.lights[s.Lamps[0].Light]; record.analysis != nil {
			advice = append(advice, fmt.Sprintf("The light at %s: %s.%s", s.Box, record.analysis.Summary, record.remedy()))
		}
	}
	if len(r.Sources) == 0 && r.IrregularLights > 0 {
		advice = append(advice, "No light keeps a clock or a steady rhythm. If one of them is a transmitter, it may be too small "+
			"for its stripes: move closer, defocus, or film a wall that it lights. Set an exposure of 1/4000 s or shorter, too.")
	} else if len(r.Sources) == 0 {
		advice = append(advice, "No blinking light, stripes or coded screen were found. If a transmitter is in view, the exposure "+
			"is probably too long and averages it away: set 1/4000 s or shorter, or point the camera at the lamp so that it shortens by itself.")
	}
	switch length := unit.Seconds(r.Video.Frames) * r.Video.FPS.Period(); {
	case r.Video.Frames == 1:
		advice = append(advice, "This is one picture. Only QR, ook, uart and fsk can be read from a still; the other modes need a video.")
	case g.untimed:
		advice = append(advice, fmt.Sprintf("The pictures carry no times, so %g fps was assumed. If they were taken at another rate, give it with --capture-fps.", float64(r.Video.FPS)))
	case length < shortClip && r.Video.Frames < 150:
		advice = append(advice, fmt.Sprintf("The clip is too short for most modes at %.1f s: film at least two whole repeats of the message, often 5 to 10 s.", float64(length)))
	}
	return advice
}

func (r *lightRecord) remedy() string {
	const shallow, smallLamp = 0.6, 100
	switch a := r.analysis; {
	case len(a.Flags) > 0 && a.Kind != analyze.SteadyWave:
		return " Try: " + strings.Join(a.Flags, " ")
	case a.Kind == analyze.SteadyWave || a.Kind == analyze.Tones:
		return ""
	case r.swing < shallow:
		return fmt.Sprintf(" It varies by only %.0f%%, so the exposure may be too long: set 1/4000 s or shorter.", 100*r.swing)
	case max(r.box.W, r.box.H) < smallLamp:
		return " If it uses a rolling-shutter mode, the lamp is too small: move closer, defocus, or film a wall that it lights."
	case a.Kind == analyze.Chips:
		return " Move closer, so that more of a packet fits on the lamp."
	}
	return ""
}
