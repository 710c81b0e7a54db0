// Package analyze says what a light is doing, whatever its protocol, and which flags would decode it.
package analyze

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/fsk"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/stripes"
	"github.com/occkit/occkit/internal/signal/traces"
	"github.com/occkit/occkit/report"
)

// Kind is the broad sort of thing that a light does.
type Kind int

// The kinds.
const (
	Unclear Kind = iota
	SteadyWave
	Tones
	Chips
)

// Result is what a light is doing.
type Result struct {
	report.Analysis
	Kind      Kind
	Stripes   *report.Stripes
	Frequency unit.Hertz
}

// Light looks at the stripes if there are any, and at the trace unless those show tones or chips. A tone that the light is
// known to send, if above 0, gives the row time. It suggests only flags that decode in a trial.
func Light(w *decoders.Window, light *decoders.Light, tone unit.Hertz, try Trial) (r Result) {
	r.Summary = "it changes in no regular way"
	if lamp := stripedLamp(w, light); lamp != nil {
		r.describeStripes(lamp, tone, try)
	}
	if lamp := stripes.OfTrace(w, light); lamp != nil && r.Kind == Unclear {
		if traced := describeTrace(lamp, try); traced.Kind != Unclear {
			traced.Stripes = r.Stripes
			return traced
		}
	}
	return r
}

func describeTrace(lamp *stripes.Lamp, try Trial) (r Result) {
	if wave := traces.Steady(longestFrame(lamp).Level); wave.Fit > steadyFit && wave.Frequency > 0 {
		r.Kind, r.Blink = SteadyWave, round(lamp.Tone(1/wave.Frequency), 4)
		r.Summary = fmt.Sprintf("it blinks steadily at %v as the camera sees it: flicker, a dimmer or an indicator", r.Blink)
		return r
	}
	if r.ChipUnit = "frames"; !r.describeChips(lamp, try) {
		r.describeTones(lamp, try)
	}
	return r
}

func unseen(s decoders.Sample) bool { return !s.InView }

func round[T ~float64](v T, digits int) T {
	if v <= 0 || math.IsInf(float64(v), 0) || math.IsNaN(float64(v)) {
		return 0
	}
	scale := math.Pow(10, float64(digits-1)-math.Floor(math.Log10(float64(v))))
	return T(math.Round(float64(v)*scale) / scale)
}

func (r *Result) describeStripes(lamp *stripes.Lamp, tone unit.Hertz, try Trial) {
	frequencies, shares := lamp.Strongest()
	usual := dsp.Median(frequencies)
	alike := slices.DeleteFunc(slices.Clone(frequencies), func(f float64) bool { return !stripes.Near(f, usual, 0.03) })
	period := 1 / max(usual, 1e-6)
	if tone > 0 && lamp.RowTime == 0 {
		lamp = lamp.With(tone.Period() / unit.Seconds(period))
		r.RowTime = round(lamp.RowTime, 4)
	}
	r.Stripes = &report.Stripes{Axis: lamp.Light.Stripes.Axis, Period: round(period, 4)}
	if lamp.RowTime > 0 {
		r.Frequency = round(lamp.Tone(period), 4)
	}
	r.ChipUnit = "pixels"
	// A tone has this share of the stripes' power, and one that changes from frame to frame has steppingShare.
	const toneShare, steppingShare = 0.3, 0.5
	// Chips are tried before a tone, since a short message that repeats can have nearly even stripes.
	switch steady := 10*len(alike) >= 8*len(frequencies) && dsp.Median(shares) > toneShare; {
	case !steady && dsp.Median(shares) > steppingShare && len(lamp.Frames) > 1 && r.describeTones(lamp, try):
	case r.describeChips(lamp, try) && (len(r.Flags) > 0 || !steady || !evenlySpaced(lamp, period) || !evenlyWide(lamp, period)):
	case !evenlySpaced(lamp, period) && r.describeTones(lamp, try):
	case steady && evenlyWide(lamp, period):
		r.Analysis = report.Analysis{RowTime: r.RowTime, Periods: []float64{r.Stripes.Period}}
		if r.Kind, r.Summary = SteadyWave, fmt.Sprintf("one steady tone, with stripes %.4g pixels apart", period); lamp.RowTime > 0 {
			r.Summary, r.Tones = r.Summary+fmt.Sprintf(", at %v", r.Frequency), []unit.Hertz{r.Frequency}
			r.Flags = []string{"--mode", "fsk", "--row-time", lamp.RowTime.String(), "--set", "tones=" + listOf(r.Tones)}
		}
	default:
		r.Summary, r.ChipUnit = fmt.Sprintf("uneven stripes, most about %.3g pixels apart", period), ""
	}
}

// evenlySpaced tells a tone from chips whose spectrum merely has a strong line.
func evenlySpaced(lamp *stripes.Lamp, period float64) bool {
	even, all := 0, 0
	for _, f := range lamp.Frames {
		for i := 2; i < len(f.Edges); i++ {
			if all++; math.Abs(f.Edges[i].At-f.Edges[i-2].At-period) < 0.2*period+0.5 {
				even++
			}
		}
	}
	return 10*even >= 8*all
}

// evenlyWide tells a tone from a pulse-width code, whose stripes are as evenly spaced but of two widths.
func evenlyWide(lamp *stripes.Lamp, period float64) bool {
	// Each width has this share of the stripes, the two explain leastFit of the variance, and they differ by this share of a period.
	const leastShare, leastFit, leastDifference = 0.15, 0.9, 0.2
	var widths []float32
	for i := range lamp.Frames {
		for _, run := range lamp.Frames[i].Runs() {
			if run.Lit {
				widths = append(widths, float32(run.Length))
			}
		}
	}
	_, fit := dsp.TwoLevels(widths, leastShare)
	return fit < leastFit || float64(dsp.Quantile(widths, 1-leastShare)-dsp.Quantile(widths, leastShare)) < leastDifference*period
}

func listOf(tones []unit.Hertz) string {
	var parts []string
	for _, t := range tones {
		parts = append(parts, strings.TrimSuffix(t.String(), "Hz"))
	}
	return strings.Join(parts, ",")
}

// tonesOf lists the periods that hold for many cycles at a time, heaviest first, if they make up the signal.
func tonesOf(lamp *stripes.Lamp) []stripes.Cluster {
	leastCycles := 2.4
	if lamp.FromTrace {
		// Frames are few to a cycle, so any alias holds for a few cycles by chance.
		leastCycles = 4
	}
	pieces := slices.DeleteFunc(lamp.Pieces(0.04), func(p stripes.Piece) bool { return p.Length() < leastCycles*p.Period })
	clusters, covered, all := stripes.Clusters(pieces, 0.015), 0.0, 0.0
	for _, f := range lamp.Frames {
		all += float64(len(f.Level))
	}
	clusters = slices.DeleteFunc(clusters, func(c stripes.Cluster) bool { return c.Lines < 0.012*all })
	for _, c := range clusters {
		covered += c.Lines
	}
	if len(clusters) < 2 || covered < 0.55*all || lamp.FromTrace && slices.ContainsFunc(clusters, func(c stripes.Cluster) bool { return c.Period < 3.5 }) {
		return nil
	}
	return clusters
}

// describeTones reports whether the light steps among tones.
func (r *Result) describeTones(lamp *stripes.Lamp, try Trial) bool {
	clusters := tonesOf(lamp)
	if clusters == nil {
		return false
	}
	rarest := clusters[len(clusters)-1].Period
	slices.SortFunc(clusters, func(a, b stripes.Cluster) int { return dsp.Round(1e3 * (b.Period - a.Period)) })
	var data []unit.Hertz
	for _, c := range clusters {
		if r.Periods = append(r.Periods, round(c.Period, 4)); lamp.RowTime > 0 {
			if r.Tones = append(r.Tones, round(lamp.Tone(c.Period), 3)); c.Period != rarest {
				data = append(data, r.Tones[len(r.Tones)-1])
			}
		}
	}
	r.Kind, r.Summary = Tones, fmt.Sprintf("it steps among %d tones, with periods of %v %s", len(clusters), r.Periods, r.ChipUnit)
	r.ChipUnit = ""
	if lamp.RowTime == 0 {
		r.Summary += "; --row-time or --tone gives them in hertz"
		return true
	}
	settings := []option.Setting{option.Found("tones", listOf(r.Tones))}
	if n := len(data); n > 1 && n&(n-1) == 0 {
		// One tone more than a power of two is most likely the preamble, which is sent least.
		settings = []option.Setting{option.Found("tones", listOf(data)), option.Found("preamble", listOf([]unit.Hertz{round(lamp.Tone(rarest), 3)}))}
	}
	if found := try(fsk.Mode.Name, settings); slices.ContainsFunc(found.Packets, func(p decoders.Packet) bool { return p.OK() }) {
		r.suggest(fsk.Mode.Name, settings, &found)
	}
	return true
}
