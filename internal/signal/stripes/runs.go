package stripes

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// Run is the stretch between two edges.
type Run struct {
	// Length is in lines.
	Length float64
	Lit    bool
	// First is its first chip in a strand, and Chips their number. Error is how many lines it is off the clock.
	First, Chips int
	Error        float64
}

// Runs lists the frame's runs, with no clock applied.
func (f *Frame) Runs() []Run { return runsOf(f.Edges) }

func runsOf(edges []Edge) (runs []Run) {
	for i := 1; i < len(edges); i++ {
		runs = append(runs, Run{Length: edges[i].At - edges[i-1].At, Lit: edges[i-1].Rising})
	}
	return runs
}

// Runs lists the strand's runs under the clock that cut it.
func (s *Strand) Runs(c Clock) []Run {
	runs, bound := s.Frame.Runs(), 0
	for i, e := range s.Frame.Edges {
		at := c.switched(e)
		for bound+1 < len(s.Bounds) && s.Bounds[bound+1]-at < at-s.Bounds[bound] {
			bound++
		}
		if i < len(runs) {
			runs[i].First = bound
		}
		if i == 0 {
			continue
		}
		r := &runs[i-1]
		if r.Chips, r.Error = bound-r.First, at-s.Bounds[bound]; c.Free {
			r.Error = r.Length - c.Length(r.Chips, r.Lit)
		}
	}
	return runs
}

// Length is that of a lit or a dark run of some chips, as the camera sees it.
func (c Clock) Length(chips int, lit bool) float64 {
	if lit {
		return float64(chips)*c.Chip + 2*c.Spill
	}
	return float64(chips)*c.Chip - 2*c.Spill
}

// switched is where the lamp really switched.
func (c Clock) switched(e Edge) float64 {
	if e.Rising {
		return e.At + c.Spill
	}
	return e.At - c.Spill
}

// AllClocks lists every clock that a protocol of unknown make may have: those of FindClocks, their halves for a message
// with no odd run, and free ones. Only the protocol can choose among them.
func (l *Lamp) AllClocks(hint float64) []Clock {
	// A half is not tried below this many lines, since it would fit any edges.
	const shortestHalf = 2
	clocks := append(l.FindClocks(hint), l.freeClocks(hint)...)
	for _, c := range clocks {
		half := c
		if half.Chip /= 2; hint == 0 && half.Chip >= shortestHalf && !slices.ContainsFunc(clocks, half.isNear) {
			clocks = append(clocks, half)
		}
	}
	return clocks
}

func (c Clock) isNear(o Clock) bool { return c.Free == o.Free && Near(c.Chip, o.Chip, 0.02) }

// freeClocks finds the chip lengths of which most runs are a whole number, whatever their phase.
func (l *Lamp) freeClocks(hint float64) (clocks []Clock) {
	// Below shortest, in lines, a run's ends are too coarse for counting its chips. A run of more than longest chips
	// is more likely a pause.
	const shortest, longest, step, most, leastRuns = 2.2, 12, 1.01, 3, 4
	var runs []Run
	var lengths []float64
	for _, edges := range l.batches() {
		for _, r := range runsOf(edges) {
			runs, lengths = append(runs, r), append(lengths, r.Length)
		}
	}
	short := dsp.Quantile(lengths, 0.15)
	lo, hi := 0.3*short, 1.7*short
	if hint > 0 {
		lo, hi = 0.94*hint, 1.06*hint
	}
	runs = slices.DeleteFunc(runs, func(r Run) bool { return r.Length > longest*cmp.Or(hint, short) })
	var before, at Clock
	for chip := max(lo, shortest); len(runs) >= leastRuns && chip <= hi*step; chip *= step {
		after := freeClockOf(runs, chip)
		if at.Fit > leastFit && at.Fit >= before.Fit && at.Fit > after.Fit {
			clocks = append(clocks, freeClockOf(runs, dsp.Maximise(at.Chip/step, chip, 8, func(c float64) float64 { return freeClockOf(runs, c).Fit })))
		}
		before, at = at, after
	}
	// Where many runs are no whole number of chips, the short ones alone give the clock.
	ones := slices.DeleteFunc(lengths, func(length float64) bool { return !Near(length, cmp.Or(hint, short), 0.4) })
	if rough := (Clock{Chip: dsp.Mean(ones), Free: true}); len(ones) >= leastRuns && rough.Chip >= shortest && len(clocks) == 0 {
		clocks = append(clocks, rough)
	}
	slices.SortStableFunc(clocks, func(a, b Clock) int { return cmp.Compare(b.Fit, a.Fit) })
	return clocks[:min(len(clocks), most)]
}

func freeClockOf(runs []Run, chip float64) Clock {
	var excess complex128
	for _, r := range runs {
		if r.Lit {
			excess += dsp.Turn(r.Length / chip)
		} else {
			excess += dsp.Turn(-r.Length / chip)
		}
	}
	spill := dsp.Cycles(excess)
	return Clock{Chip: chip, Spill: chip * spill / 2, Fit: cmplx.Abs(excess) / float64(len(runs)) * min(1, 10*(0.5-math.Abs(spill))), Free: true}
}

// sliceFreely gives each run the nearest whole number of chips. Where that number is in doubt, so is its last chip.
func (c Clock) sliceFreely(f *Frame) Strand {
	// A run shorter than this share of a chip is noise.
	const glitch = 0.35
	// A run that is this share of a chip from being miscounted is clear. No chip is made fainter than faintest, so that
	// the end of a pause still counts as dark.
	const clearBy, faintest = 0.25, 0.15
	var switches []float64
	for _, e := range f.Edges {
		if n, at := len(switches), c.switched(e); n > 0 && at-switches[n-1] < glitch*c.Chip {
			switches = switches[:n-1]
		} else {
			switches = append(switches, at)
		}
	}
	s := Strand{Frame: f}
	if len(switches) == 0 {
		return s
	}
	for n := dsp.Floor(switches[0]/c.Chip + 0.25); n > 0; n-- {
		s.Bounds = append(s.Bounds, switches[0]-float64(n)*c.Chip)
	}
	s.clarity = map[int]float32{}
	for i := 1; i < len(switches); i++ {
		length := switches[i] - switches[i-1]
		chips := max(1, dsp.Round(length/c.Chip))
		for k := range chips {
			s.Bounds = append(s.Bounds, switches[i-1]+length*float64(k)/float64(chips))
		}
		if share := (0.5 - math.Abs(length/c.Chip-float64(chips))) / clearBy; share < 1 {
			s.clarity[len(s.Bounds)-1] = float32(max(share, faintest))
		}
	}
	for at := switches[len(switches)-1]; at < float64(len(f.Level))+0.25*c.Chip; at += c.Chip {
		s.Bounds = append(s.Bounds, at)
	}
	s.sample()
	for chip, share := range s.clarity {
		if chip < len(s.Soft) {
			s.Soft[chip] *= share
		}
	}
	return s
}

// Levels is the soft chips with none made fainter for the length of its run.
func (s *Strand) Levels() []float32 {
	levels := slices.Clone(s.Soft)
	for chip, share := range s.clarity {
		if chip < len(levels) {
			levels[chip] /= share
		}
	}
	return levels
}
