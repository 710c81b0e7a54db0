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

// shorterExposure names the setting that the recording guide starts with.
const shorterExposure = "lock the exposure at 1/8000 s"

// comeCloser is the cure for a lamp that is too small to show its stripes.
const comeCloser = "move closer, defocus, or film a wall that it lights"

// advise says what was seen and what to try, for a report with nothing decoded. The likeliest cure comes first, and
// none comes twice.
func (g *gatherer) advise(r *report.Report) []string {
	suggestions, others := g.adviseOnUnknown(r)
	if len(suggestions) > 0 {
		return slices.Concat(suggestions, adviseOnDamage(r), others)
	}
	aboutFile := g.adviseOnFile(r)
	switch {
	case len(r.Sources) > 0:
		return slices.Concat(aboutFile, adviseOnDamage(r), others)
	case r.IrregularLights > 0:
		return append(aboutFile, "No light keeps a clock or a steady rhythm. If one of them is a transmitter, the exposure is probably too long: "+
			shorterExposure+". If that does not help, the lamp may be too small for its stripes: "+comeCloser+".")
	}
	return append([]string{"No blinking light, stripes or coded screen were found. If a transmitter is in view, the exposure " +
		"is probably too long and averages it away: " + shorterExposure + "."}, aboutFile...)
}

func (g *gatherer) adviseOnFile(r *report.Report) []string {
	// A high-speed camera's clip is long enough with enoughFrames, however short it is.
	const shortClip unit.Seconds = 2.5
	const enoughFrames = 150
	switch length := unit.Seconds(r.Video.Frames) * r.Video.FPS.Period(); {
	case r.Video.Frames == 1:
		return []string{"This is one picture. Only qr, ook, uart and fsk can be read from a still; the other modes need a video."}
	case g.untimed:
		return []string{fmt.Sprintf("The pictures carry no times, so %g fps was assumed. If they were taken at another rate, give it with --capture-fps.", float64(r.Video.FPS))}
	case length < shortClip && r.Video.Frames < enoughFrames:
		return []string{fmt.Sprintf("The clip is too short for most modes at %.1f s: film for 10 s, or three repeats of the message.", float64(length))}
	}
	return nil
}

// adviseOnDamage gives the problem of each source whose mode is known.
func adviseOnDamage(r *report.Report) (advice []string) {
	hasCure := false
	for _, s := range r.Sources {
		if s.Mode == decoders.Unknown {
			continue
		}
		line := fmt.Sprintf("The %s source at %s gave no good packet", s.Mode, s.Box)
		if len(s.Packets) > 0 {
			line += ": " + s.Packets[len(s.Packets)/2].Problem
		}
		// A problem that names a flag has its own cure.
		if line += "."; !hasCure && !strings.Contains(line, " --") {
			line, hasCure = line+" Film it for longer, from closer, or more steadily.", true
		}
		advice = append(advice, line)
	}
	return advice
}

// adviseOnUnknown describes a few lights of no known mode. Suggestions are the lines with flags that decode one.
func (g *gatherer) adviseOnUnknown(r *report.Report) (suggestions, others []string) {
	const mostLights = 5
	var cures []string
	for _, s := range r.Sources {
		if s.Mode != decoders.Unknown || g.lights[s.Lamps[0].Light].analysis == nil || len(suggestions)+len(others) == mostLights {
			continue
		}
		record := g.lights[s.Lamps[0].Light]
		line := fmt.Sprintf("The light at %s: %s.", s.Box, record.analysis.Summary)
		switch a, cure := record.analysis, record.cure(); {
		case len(a.Flags) > 0 && a.Kind != analyze.SteadyWave:
			suggestions = append(suggestions, line+" Try: "+strings.Join(a.Flags, " "))
		case cure != "" && !slices.Contains(cures, cure):
			others, cures = slices.Insert(others, len(cures), line+" "+cure), append(cures, cure)
		default:
			others = append(others, line)
		}
	}
	return suggestions, others
}

func (r *lightRecord) cure() string {
	// A lamp that goes out varies by more than the share shallow. One of under smallLamp pixels shows too few stripes.
	const shallow, smallLamp = 0.6, 100
	switch a := r.analysis; {
	case a.Kind == analyze.SteadyWave || a.Kind == analyze.Tones:
		return ""
	case r.swing < shallow:
		return "It never goes dark, so the exposure may be too long: " + shorterExposure + "."
	case max(r.box.W, r.box.H) < smallLamp:
		return "If it sends stripes, the lamp is too small: " + comeCloser + "."
	case a.Kind == analyze.Chips:
		return "Move closer, so that more of a packet fits on the lamp."
	}
	return ""
}
