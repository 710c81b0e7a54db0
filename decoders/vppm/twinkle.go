package vppm

import (
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

func (b *beacon) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	g := traces.GridOf(w)
	if g == nil {
		return nil
	}
	for _, s := range g.Blinking(w, longestRest) {
		f := decoders.Finding{Mode: Twinkle.Name, Lamps: []decoders.Lamp{{Light: s.Light.ID}}}
		if f.Why = b.refusal(s, g, &f); f.Why == "" {
			box := s.Light.Box.Grow(max(s.Light.Box.W, s.Light.Box.H))
			f.Score, f.Why = 0.6, fmt.Sprintf("it blinks steadily at %.2f Hz between about one and two thirds", f.Estimates.Carrier)
			f.Notes = []string{fmt.Sprintf("to read its bits, film it at four frames a bit and give --roi %.0f,%.0f,%.0f,%.0f", max(box.X, 0), max(box.Y, 0), box.W, box.H)}
		}
		findings = append(findings, f)
	}
	return findings
}

// usualMultiple is the envelope's rate over the camera's. Crystal is how far a clock's error moves the blink, in hertz.
const usualMultiple, crystal = 4.25, 0.06

// isRounded reports whether a blink, in hertz, is that of the envelope which the proposal's own bit rates round to.
func isRounded(blink float64, frameRate unit.Hertz, sweep float64, frames int) bool {
	// A blink of less than slowest may be any slow change.
	const rounded, slowest = 125, 2
	// Two crystals differ by up to clockError, and a shaking hand moves the phase by up to wavering cycles.
	const clockError, wavering = 60e-6, 0.08
	slack := min(rounded*clockError+wavering*float64(frameRate)/float64(frames), crystal) + usualMultiple*sweep*float64(frameRate)
	alias := math.Abs(dsp.Wrap(rounded/float64(frameRate))) * float64(frameRate)
	return alias > slowest && math.Abs(alias-blink) < slack
}

// wanted reports whether a blink, in cycles a frame, is a beacon's. The envelope's multiple of the nominal rate
// is not known, and scales the error of a camera such as one at 29.97.
// Sweep is the share by which the lamp's motion can have changed the envelope's rate.
func (b *beacon) wanted(frequency float64, frameRate unit.Hertz, sweep float64, frames int) bool {
	const highestMultiple = 8
	// A conversion stamps 29.97 as 30, and the usual envelope then blinks a little fast.
	const restamped = 4.0 / 1001
	blink := frequency * float64(frameRate)
	if b.blink > 0 {
		return math.Abs(blink-float64(b.blink)) < 0.2+0.01*blink+usualMultiple*sweep*float64(frameRate)
	}
	for _, mains := range []float64{100, 120} {
		if math.Abs(math.Abs(dsp.Wrap(mains/float64(frameRate)))-frequency)*float64(frameRate) < 0.3 {
			return false
		}
	}
	return isRounded(blink, frameRate, sweep, frames) || slices.ContainsFunc(traces.NominalRates(frameRate), func(nominal unit.Hertz) bool {
		off := math.Abs(float64(frameRate)/math.Round(float64(frameRate/nominal)) - float64(nominal))
		late := blink - float64(nominal)/4
		return math.Abs(late) < crystal+highestMultiple*off+usualMultiple*sweep*float64(nominal) || math.Abs(late-restamped*float64(nominal)) < crystal/2
	})
}

// refusal says why the light is no beacon, or nothing.
func (b *beacon) refusal(s *traces.Series, g *traces.Grid, f *decoders.Finding) string {
	const leastFrames, leastCycles = 24, 5
	// An exposure of only a bit or two also shows the data, so the blink may be as little as leastFit of the variance.
	// It must then still explain as much as leastExplained frames hold, which noise does not. Only the slow bit rates
	// do that, and they round the envelope.
	const clearFit, leastFit, leastExplained = 0.6, 0.3, 30
	level := traces.Unbroken(s.Level, s.Seen)
	if len(level) < leastFrames {
		return "it is in view for too few frames"
	}
	wave := traces.Steady(level)
	f.Estimates.Carrier = unit.Hertz(wave.Frequency) * g.Period.Rate()
	showsData := b.blink > 0 || isRounded(float64(f.Estimates.Carrier), g.Period.Rate(), g.Sweep(s.Light), len(level))
	if wave.Fit < clearFit && (!showsData || wave.Fit < max(leastFit, leastExplained/float64(len(level)))) || wave.Frequency*float64(len(level)) < leastCycles {
		return "it does not blink at one steady rate"
	}
	if f.Score = 0.1; !b.wanted(wave.Frequency, g.Period.Rate(), g.Sweep(s.Light), len(level)) {
		return fmt.Sprintf("it blinks at %.2f Hz, not at a quarter of the frame rate (--set blink gives another rate)", f.Estimates.Carrier)
	}
	// A beacon spends as long at ⅓ as at ⅔. A dimmer goes dark, or is lit for some other share of the time.
	// The lower level is between these shares of the upper.
	const deepest, shallowest = 0.36, 0.68
	// Below plainFit the data spreads the levels apart, though never to less than darkest.
	const plainFit, darkest = 0.8, 0.24
	share := func(low, high float32) float32 { return (s.Low + (s.High-s.Low)*low) / (s.Low + (s.High-s.Low)*high) }
	low, high := dsp.Quantile(level, 0.15), dsp.Quantile(level, 0.85)
	depth, balance := share(low, high), float64((dsp.Mean(level)-low)/(high-low))
	if showsData && wave.Fit < plainFit && depth > darkest {
		depth = share(troughAndCrest(level, wave.Frequency))
	}
	if f.Score = 0.3; !(depth > deepest && (depth < shallowest || s.Light.Clipped)) || math.Abs(balance-0.5) > 0.16 {
		return "it blinks at the right rate, but not evenly between half and full brightness"
	}
	return ""
}

// troughAndCrest gives the mean levels of the frames that lie within a sixth of a cycle of a wave's two ends.
func troughAndCrest(level []float32, frequency float64) (trough, crest float32) {
	centred, mean := slices.Clone(level), dsp.Mean(level)
	for i := range centred {
		centred[i] -= mean
	}
	var troughs, crests []float32
	for i, phase := range traces.Phases(centred, frequency) {
		if real(phase) > 0.5 {
			crests = append(crests, level[i])
		} else if real(phase) < -0.5 {
			troughs = append(troughs, level[i])
		}
	}
	return dsp.Mean(troughs), dsp.Mean(crests)
}
