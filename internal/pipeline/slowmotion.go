package pipeline

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/internal/pipeline/retime"
	"github.com/occkit/occkit/video"
)

// slowMotion finds the rate of capture of a file that plays slowed down and does not say so. The pass keeps to the
// file's own times throughout, and the report is brought to the rate of capture at the end.
type slowMotion struct {
	// possible is false where the rate of capture is known, or the file is too fast to be a slowed one.
	possible bool
	// rate is the one that was found, and factor how many times slower the file plays. Both are 0 until then.
	rate   unit.Hertz
	factor float64
}

func mayBeSlowMotion(info video.Info) bool {
	return !info.Still && info.CaptureRate == 0 && !info.Fields
}

// paced is a codec whose sources give it a clock, from which a recording's speed can be told.
type paced interface {
	HasUsualClock(f *decoders.Finding) bool
}

// isWorthTrying is true of every codec once the rate of capture is known, and until then of those that can tell it.
func isWorthTrying[Codec any](codec Codec, s *slowMotion) bool {
	_, isPaced := any(codec).(paced)
	return isPaced || s.rate > 0
}

// atUsualClocks narrows the modes that can save work by trying their usual clock alone.
func atUsualClocks(modes []modeset.Entry) []modeset.Entry {
	modes = slices.Clone(modes)
	for i, m := range modes {
		if codec, ok := m.Codec.(interface{ AtUsualClock() decoders.Codec }); ok {
			modes[i].Codec = codec.AtUsualClock()
		}
	}
	return modes
}

func hasGoodPacket(f *decoders.Finding) bool {
	return slices.ContainsFunc(f.Packets, func(p decoders.Packet) bool { return p.OK() })
}

// hasCheckedPacket reports whether more than clear or repeated symbols speak for a finding. Slowed down, another
// mode's flashes can be as clear as Morse code, and repeat as well.
func hasCheckedPacket(f *decoders.Finding) bool {
	return slices.ContainsFunc(f.Packets, func(p decoders.Packet) bool {
		return p.OK() && p.Check != decoders.CheckMargin && p.Check != decoders.CheckRepeat
	})
}

func goodPackets(f *decoders.Finding) []decoders.Packet {
	return slices.DeleteFunc(slices.Clone(f.Packets), func(p decoders.Packet) bool { return !p.OK() })
}

// keepsPace reports whether a finding has its mode's usual clock. known is false for a mode that has none.
func (g *gatherer) keepsPace(f *decoders.Finding) (keeps, known bool) {
	i := slices.IndexFunc(g.modes, func(m modeset.Entry) bool { return m.Name == f.Mode })
	if i < 0 {
		return false, false
	}
	codec, known := g.modes[i].Codec.(paced)
	return known && codec.HasUsualClock(f), known
}

// search reads a stretch at each usual rate of capture, or only at the one that is known. A rate is believed if it
// gives a good packet at its mode's usual clock. The findings come in the file's times.
func (g *gatherer) search(times []unit.Seconds, leastFactor float64, read func(factor float64) ([]decoders.Finding, error)) ([]decoders.Finding, error) {
	played := unit.UsualStep(times).Rate()
	for _, rate := range retime.CaptureRates(played, len(times)) {
		factor := float64(rate / played)
		if g.slow.rate > 0 {
			factor = g.slow.factor
		}
		if g.slow.rate > 0 && rate != g.slow.rate || factor < leastFactor {
			continue
		}
		findings, err := read(factor)
		if err != nil {
			return nil, err
		}
		findings = slices.DeleteFunc(findings, func(f decoders.Finding) bool {
			keeps, _ := g.keepsPace(&f)
			return !hasGoodPacket(&f) || !keeps && g.slow.rate == 0
		})
		if len(findings) > 0 {
			for i := range findings {
				retime.Stretch(&findings[i], factor)
			}
			g.slow.rate, g.slow.factor = rate, factor
			return findings, nil
		}
	}
	return nil, nil
}

// A file may be slowed by a factor as small as anyFactor. But a transmitter that decodes as the file plays may just
// have a slow clock, so only clearFactor overrules that reading.
const anyFactor, clearFactor = 1.5, 3.5

// readSlowed tries the lights that the winners at the file's own rate leave unexplained.
func (g *gatherer) readSlowed(w *decoders.Window, winners []decoders.Finding) ([]decoders.Finding, error) {
	if !g.slow.possible || len(w.Times) < 2 {
		return nil, nil
	}
	lights, leastFactor := retime.Busy(w.Lights), anyFactor
	for i := range winners {
		f := &winners[i]
		// The ends of a slow-motion clip may play at full speed, and decode as they are.
		switch keeps, known := g.keepsPace(f); {
		case !hasGoodPacket(f):
		case !known && hasCheckedPacket(f) || keeps && (coverage(f) > (w.Times[len(w.Times)-1]-w.Times[0])/2):
			lights = slices.DeleteFunc(lights, func(l *decoders.Light) bool { return (&source{Finding: *f}).has(l.ID) })
		default:
			leastFactor = clearFactor
		}
	}
	if len(lights) == 0 {
		return nil, nil
	}
	modes := slices.DeleteFunc(slices.Clone(g.modes), func(m modeset.Entry) bool { return !isWorthTrying(m.Codec, &g.slow) })
	return g.search(w.Times, leastFactor, func(factor float64) ([]decoders.Finding, error) {
		faster := *w
		faster.Times, faster.Lights = retime.Faster(w.Times, factor), lights
		// A quick look comes first, since nearly every recording is no slow motion.
		if g.slow.rate == 0 {
			quick, err := demodulate(atUsualClocks(modes), &faster)
			if err != nil || !slices.ContainsFunc(quick, func(f decoders.Finding) bool { return hasGoodPacket(&f) }) {
				return nil, err
			}
		}
		findings, err := demodulate(modes, &faster)
		findings, _ = decoders.Contest(findings)
		return findings, err
	})
}

// coverage is the time from the first good packet to the last, without gaps in which there is none.
func coverage(f *decoders.Finding) (total unit.Seconds) {
	// A gap of up to this many packets' length is only a pause.
	const longestPause = 2
	var end unit.Seconds
	for i, p := range goodPackets(f) {
		if i == 0 || p.Start-end > longestPause*(p.End-p.Start) {
			end = p.Start
		}
		total, end = total+max(0, p.End-end), max(end, p.End)
	}
	return total
}

// readGridSlowed is readSlowed for a screen. One that decodes as the file plays is left at that, since screens are often run slowly.
func (g *gatherer) readGridSlowed(readers []decoders.GridReader, grid *decoders.Grid, best *decoders.Finding) []decoders.Finding {
	if !g.slow.possible || hasGoodPacket(best) {
		return nil
	}
	times := make([]unit.Seconds, len(grid.Frames))
	for i := range times {
		times[i] = grid.Frames[i].Time
	}
	readers = slices.DeleteFunc(slices.Clone(readers), func(r decoders.GridReader) bool { return !isWorthTrying(r, &g.slow) })
	findings, _ := g.search(times, anyFactor, func(factor float64) ([]decoders.Finding, error) {
		faster := *grid
		faster.Frames = slices.Clone(grid.Frames)
		for i, t := range retime.Faster(times, factor) {
			faster.Frames[i].Time = t
		}
		return readGrid(readers, &faster), nil
	})
	return findings
}

// withSlowed puts each slowed reading in the place of the winners that have its lights.
func (g *gatherer) withSlowed(w *decoders.Window, winners, slowed []decoders.Finding) ([]decoders.Finding, error) {
	for _, f := range slowed {
		whole := &source{Finding: f}
		if err := g.addFullSpeedEnds(w, whole); err != nil {
			return nil, err
		}
		winners = append(slices.DeleteFunc(winners, func(other decoders.Finding) bool {
			return slices.ContainsFunc(other.Lamps, func(l decoders.Lamp) bool { return whole.has(l.Light) })
		}), whole.Finding)
	}
	return winners, nil
}

// addFullSpeedEnds reads what comes before and after a source's good packets as the file plays. Phones slow only the middle of a clip.
func (g *gatherer) addFullSpeedEnds(w *decoders.Window, s *source) error {
	good := goodPackets(&s.Finding)
	modes := slices.DeleteFunc(slices.Clone(g.modes), func(m modeset.Entry) bool { return m.Name != s.Mode })
	for _, end := range []decoders.Interval{{Start: w.Times[0], End: good[0].Start}, {Start: good[len(good)-1].End, End: w.Times[len(w.Times)-1]}} {
		part := retime.Between(w, end)
		if len(part.Times) < 2 {
			continue
		}
		findings, err := demodulate(modes, part)
		if err != nil {
			return err
		}
		for i := range findings {
			if keeps, _ := g.keepsPace(&findings[i]); keeps && s.isSourceOf(&findings[i]) {
				s.Packets = mergePackets(s.Packets, goodPackets(&findings[i]))
			}
		}
	}
	return nil
}

// atCaptureRate brings a finding from the file's times to those of capture.
func (s *slowMotion) atCaptureRate(f *decoders.Finding) {
	if s.rate > 0 {
		retime.Stretch(f, 1/s.factor)
	}
}

func (s *slowMotion) times(played []unit.Seconds) []unit.Seconds {
	return retime.Faster(played, cmp.Or(s.factor, 1))
}

func (s *slowMotion) warning() string {
	played := float64(s.rate) / s.factor
	return fmt.Sprintf("the file plays at %.4g fps, and its transmitter shows it to be slow motion filmed at %g fps; "+
		"times are as filmed, and --capture-fps %.4g keeps the file's own", played, float64(s.rate), played)
}
