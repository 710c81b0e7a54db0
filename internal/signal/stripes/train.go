package stripes

import (
	"math"
	"math/cmplx"
	"sort"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Train is an endless run of packets of one length, each starting with the preamble, seen a frame at a time.
type Train struct {
	Strands   []Strand
	Sightings []Sighting
	// Chip is in lines, and Length in chips.
	Chip   float64
	Length int
	// Rate is the chip rate. Fit says from 0 to 1 how well the preambles keep to it from frame to frame.
	Rate unit.Hertz
	Fit  float64
}

// count is the number of chips, give or take a constant, that went by before a chip of a strand.
func (t *Train) count(strand, chip int, rate unit.Hertz) float64 {
	s := &t.Strands[strand]
	return float64(rate)*float64(s.Frame.Time) + (float64(s.Frame.First)+s.Bounds[chip])/t.Chip
}

func (t *Train) beat(sightings []Sighting, rate unit.Hertz) (sum complex128) {
	for _, s := range sightings {
		sum += dsp.Turn(t.count(s.Strand, s.At, rate) / float64(t.Length))
	}
	return sum / complex(float64(max(len(sightings), 1)), 0)
}

// Lock sets the rate within lo…hi that the preambles keep to best.
func (t *Train) Lock(lo, hi unit.Hertz) {
	const firstSightings, mostSteps = 100, 4000
	t.Rate, t.Fit = (lo+hi)/2, 0
	for n := min(firstSightings, len(t.Sightings)); n > 1; n = min(4*n, len(t.Sightings)) {
		some := t.Sightings[:n]
		span := max(t.Strands[some[n-1].Strand].Frame.Time-t.Strands[some[0].Strand].Frame.Time, 0.01)
		step := max(0.15*unit.Hertz(t.Length)*span.Rate(), (hi-lo)/mostSteps)
		best := -1.0
		for rate := lo; rate < hi+step; rate += step {
			if fit := cmplx.Abs(t.beat(some, min(rate, hi))); fit > best {
				t.Rate, best = min(rate, hi), fit
			}
		}
		lo, hi = max(lo, t.Rate-step), min(hi, t.Rate+step)
		if n == len(t.Sightings) {
			t.Rate = unit.Hertz(dsp.Maximise(float64(lo), float64(hi), 14, func(r float64) float64 { return dsp.Power(t.beat(some, unit.Hertz(r))) }))
			t.Fit = cmplx.Abs(t.beat(some, t.Rate))
			break
		}
	}
}

// LockBlindly finds a rate that fits. Rates a whole packet a frame apart fit alike, so it takes the one that
// leaves a usual blind gap: the packets are then joined rightly, but the rate itself is a guess.
func (t *Train) LockBlindly(l *Lamp) {
	const usualReadout = 0.7
	usual := unit.Hertz(float64(l.Lines) / t.Chip / usualReadout / float64(l.FramePeriod))
	reach := unit.Hertz(t.Length) * l.FramePeriod.Rate()
	lo := max(usual-reach/2, usual*usualReadout*0.97)
	t.Lock(lo, lo+reach)
}

// Fragment is what one frame saw of one packet. Unseen chips are 0.
type Fragment struct {
	// Index counts packets from an arbitrary start.
	Index int
	Start unit.Seconds
	Soft  []float32
}

// Fragments places each strand in the train: by its own preamble, or else by the time, where the timestamps
// have proved good to a fraction of a chip.
func (t *Train) Fragments() (fragments []Fragment) {
	length := float64(t.Length)
	origin := dsp.Cycles(t.beat(t.Sightings, t.Rate)) * length
	var anchors []Sighting
	var slips, jumps []float64
	for _, s := range t.Sightings {
		if slip := length * dsp.Wrap((t.count(s.Strand, s.At, t.Rate)-origin)/length); math.Abs(slip) < length/4 {
			if n := len(anchors); n > 0 && anchors[n-1].Strand != s.Strand {
				jumps = append(jumps, math.Abs(slip-slips[n-1]))
			}
			anchors, slips = append(anchors, s), append(slips, slip)
		}
	}
	punctual := len(jumps) > 0 && dsp.Quantile(jumps, 0.9) < 0.4
	for k := range t.Strands {
		next := sort.Search(len(anchors), func(i int) bool { return anchors[i].Strand >= k })
		slip := dsp.Median(slips[max(0, next-4):min(len(slips), next+4)])
		middle := len(t.Strands[k].Soft) / 2
		predicted := t.count(k, middle, t.Rate) - origin - slip
		switch {
		case punctual && math.Abs(dsp.Wrap(predicted)) < 0.3:
			fragments = t.cut(fragments, k, dsp.Round(predicted)-middle, origin)
		case next < len(anchors) && anchors[next].Strand == k:
			at := anchors[next].At
			fragments = t.cut(fragments, k, t.Length*dsp.Round((t.count(k, at, t.Rate)-origin)/length)-at, origin)
		}
	}
	return fragments
}

func (t *Train) cut(fragments []Fragment, strand, first int, origin float64) []Fragment {
	for i, v := range t.Strands[strand].Soft {
		at := dsp.Mod(first+i, t.Length)
		if i == 0 || at == 0 {
			start := first + i - at
			fragments = append(fragments, Fragment{start / t.Length, unit.Seconds(float64(start)+origin) * t.Rate.Period(), make([]float32, t.Length)})
		}
		fragments[len(fragments)-1].Soft[at] = v
	}
	return fragments
}
