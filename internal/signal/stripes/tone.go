package stripes

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Stretch is a part of a profile, made ready for fitting tones to it.
type Stretch struct {
	centred []float32
	sums    dsp.Integral
	// Energy is the sum of squares about the mean.
	Energy float64
}

// Load replaces the stretch, reusing its memory.
func (s *Stretch) Load(level []float32) {
	mean := dsp.Mean(level)
	s.centred, s.sums, s.Energy = slices.Grow(s.centred[:0], len(level)), append(slices.Grow(s.sums[:0], len(level)+1), 0), 0
	for i, v := range level {
		v -= mean
		s.centred, s.sums, s.Energy = append(s.centred, v), append(s.sums, s.sums[i]+float64(v)), s.Energy+float64(v*v)
	}
}

// Sine fits a sine of a frequency in cycles a line, and a constant. It returns the energy that this explains,
// and the place of a crest.
func (s *Stretch) Sine(frequency float64) (explained, crest float64) {
	n := float64(len(s.centred))
	// About the middle, the cosine and the sine are orthogonal, also over less than a cycle.
	z := dsp.Phasor(s.centred, frequency) * dsp.Turn(frequency*(n-1)/2)
	sumOfCosines := func(f float64) float64 { return math.Sin(math.Pi*f*n) / (math.Sin(math.Pi*f) + 1e-12) }
	single, double := sumOfCosines(frequency), sumOfCosines(2*frequency)
	cosine, sine := real(z)/max((n+double)/2-single*single/n, n/50), -imag(z)/max((n-double)/2, n/50)
	return cosine*real(z) - sine*imag(z), n/2 + math.Atan2(sine, cosine)/(2*math.Pi*frequency)
}

// Square is the energy that a square wave explains. Its edges tell close tones apart within a cycle or two,
// which a sine cannot. Where blur has left only the fundamental, the sine does better and counts.
func (s *Stretch) Square(frequency, duty float64) float64 {
	if frequency <= 0 || frequency >= 0.49 {
		return 0
	}
	explained, crest := s.Sine(frequency)
	n, period := float64(len(s.centred)), 1/frequency
	if period < 8 {
		return explained
	}
	var lit, width float64
	for on := (dsp.Frac(crest*frequency-duty/2) - 1) * period; on < n; on += period {
		from, to := max(on, 0), dsp.Clamp(on+duty*period, 0, n)
		lit, width = lit+s.sums.At(to)-s.sums.At(from), width+to-from
	}
	if lit <= 0 || width < 1 || width > n-1 {
		return explained
	}
	return max(explained, lit*lit/(width*(1-width/n)))
}

// Match is how well each of some tones fits a stretch of time.
type Match struct {
	Explained []float64
	Energy    float64
	Lines     int
}

var stretches = sync.Pool{New: func() any { return new(Stretch) }}

// Match fits the tones to each frame's part of a stretch of time, with a phase of its own for each.
func (l *Lamp) Match(from, to unit.Seconds, tones []unit.Hertz) Match {
	m := Match{Explained: make([]float64, len(tones))}
	s, _ := stretches.Get().(*Stretch)
	defer stretches.Put(s)
	first := sort.Search(len(l.Frames), func(i int) bool { return l.Seen(&l.Frames[i]).End > from })
	for k := first; k < len(l.Frames) && l.Seen(&l.Frames[k]).Start < to; k++ {
		f := &l.Frames[k]
		place := func(t unit.Seconds) int {
			return dsp.Round(dsp.Clamp(float64((t-f.Time)/l.RowTime)-float64(f.First), 0, float64(len(f.Level))))
		}
		const least = 6
		if place(to)-place(from) < least {
			continue
		}
		s.Load(f.Level[place(from):place(to)])
		m.Energy, m.Lines = m.Energy+s.Energy, m.Lines+len(s.centred)
		for i, tone := range tones {
			m.Explained[i] += min(s.Square(float64(tone)*float64(l.RowTime), l.Duty), s.Energy)
		}
	}
	return m
}

// Add takes in another lamp's or another repeat's match of the same tones.
func (m *Match) Add(o Match) {
	m.Energy, m.Lines = m.Energy+o.Energy, m.Lines+o.Lines
	for i, e := range o.Explained {
		m.Explained[i] += e
	}
}

// Best is the tone that fits best, and the share of the energy that it explains.
func (m *Match) Best() (tone int, share float64) {
	tone = dsp.ArgMax(m.Explained)
	return tone, m.Explained[tone] / max(m.Energy, 1e-9)
}

// SNR is the best tone's power over the rest, in decibels.
func (m *Match) SNR() float64 {
	_, share := m.Best()
	return dsp.Decibels(share, 1-share)
}

// Likelihoods gives each tone's log-likelihood, less the best's. All are 0 where no tone was seen.
func (m *Match) Likelihoods() []float64 {
	// What a tone leaves unexplained is mostly blur and compression, which neighbouring lines share.
	const sharedLines, leastShare, leastVariance = 4, 0.25, 0.0008
	out := make([]float64, len(m.Explained))
	best, share := m.Best()
	if share < leastShare || m.Energy < leastVariance*float64(m.Lines) {
		return out
	}
	noise := sharedLines * max(1-share, 0.03) * m.Energy / float64(m.Lines)
	for i, e := range m.Explained {
		out[i] = (e - m.Explained[best]) / (2 * noise)
	}
	return out
}

// Strongest is each frame's strongest frequency in cycles a line, and the share of its energy that this explains.
func (l *Lamp) Strongest() (frequencies, shares []float64) {
	longest := 0
	for _, f := range l.Frames {
		longest = max(longest, len(f.Level))
	}
	spectrometer := dsp.NewSpectrometer(longest * 3 / 2)
	size := float64(spectrometer.Size())
	var s Stretch
	for _, f := range l.Frames {
		n := float64(len(f.Level))
		bin, share := dsp.Peak(spectrometer.Power(f.Level), int(0.6*size/n), spectrometer.Size())
		frequency := bin / size
		// With few cycles, a peak is pulled aside by its mirror image and its harmonics.
		if s.Load(f.Level); frequency*n < 12 && frequency > 0 {
			frequency = dsp.Maximise(max(frequency-0.35/n, 0.3/n), frequency+0.35/n, 11, func(x float64) float64 { return s.Square(x, l.Duty) })
			share = s.Square(frequency, l.Duty) / max(s.Energy, 1e-9)
		}
		frequencies, shares = append(frequencies, frequency), append(shares, min(share, 1))
	}
	return frequencies, shares
}
