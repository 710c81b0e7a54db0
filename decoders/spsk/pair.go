package spsk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

func (l *link) apart() unit.Point { return l.data.box.Centre().Minus(l.reference.box.Centre()) }

func (l *link) proved() bool {
	return slices.ContainsFunc(l.Runs, func(r proof.Run) bool { return r.Problem == "" })
}

// merit chooses among references. Of two that blink alike, the nearer one of the same size is taken.
func (l *link) merit() float64 {
	return l.StreamLead + l.Lead - 4*math.Abs(math.Log(l.reference.size()/l.data.size())) - l.apart().Distance(unit.Point{})/l.data.size()/10
}

// upsideDown is the cost of a polarity that is neither the user's nor the sources'.
const upsideDown = 16

// matchAt moves the reference by a shift, which is known only to half a cycle unless the pair is level enough to rule out more.
func (l *link) matchAt(expected []float32, shift float64, g *traces.Grid) match {
	const fastestCarrier = 600
	m, lines := match{data: l.data.signal, expected: expected, shift: shift, turning: upsideDown}, min(math.Abs(l.apart().X), math.Abs(l.apart().Y))
	most := lines*float64(g.Period)/float64(g.Lines)*fastestCarrier + 0.15
	if math.Abs(shift) > most || most > 0.7 && lines*l.reference.mostCyclesPerLine() > 0.45-math.Abs(shift) {
		m.turning = 0
	}
	return m
}

// connect compares the lamps as they stand, and with the reference shifted to where the symbols are steadiest and to
// where the levels fit best.
func (b *binary) connect(reference, data *cluster, g *traces.Grid, tried int) (l link, ok bool) {
	// Within stands cycles a frame of a whole or half multiple of the frame rate, the reference's samples do not give its phase.
	const steps, leastSteadiness, stands = 12, 0.4, 0.03
	l = link{reference: reference, data: data}
	turns := reference.turnsOf(g, slices.Max(b.rates()))
	matches := []match{l.matchAt(reference.denoised(), 0, g)}
	// bestShift searches half a cycle.
	bestShift := func(steps int, merit func(m *match) float64) (best, top float64) {
		top = math.Inf(-1)
		for k := range steps {
			shift := float64(k)/float64(2*steps) - 0.25
			if own := merit(&match{data: data.signal, expected: reference.shifted(shift)}); own > top {
				best, top = shift, own
			}
		}
		return best, top
	}
	if math.Abs(reference.wave.Frequency-0.25) < 0.25-stands {
		if steadiest, steadiness := bestShift(steps, func(m *match) float64 { return m.steadiness(turns) }); steadiness > leastSteadiness {
			closest, _ := bestShift(4*steps, (*match).closeness)
			for _, shift := range slices.Compact([]float64{closest, steadiest}) {
				matches = append(matches, l.matchAt(reference.shifted(shift), shift, g))
			}
		}
	}
	return l, b.read(&l, matches, g, tried)
}

// afterSibling reads a lamp again with the shift that another on the same reference implies. A lamp that is a whole
// number of times as far along the same line has that many times the shift, whichever way up it reads.
func (b *binary) afterSibling(l link, links []link, g *traces.Grid, tried int) link {
	for _, o := range links {
		times := math.Round(l.apart().Dot(o.apart()) / o.apart().Dot(o.apart()))
		if l.proved() || !o.proved() || o.apart().Times(times).Distance(l.apart()) > l.data.size()/4 {
			continue
		}
		shift, again := o.shift, l
		if o.inverted != b.inverted {
			shift += 0.5
		}
		if b.read(&again, []match{{l.data.signal, l.reference.shifted(times * shift), times * shift, upsideDown}}, g, tried) && again.proved() {
			l = again
		}
	}
	return l
}

// alone reads a lamp against a reference that stands still, lit or dark, since its rate is a multiple of the camera's.
// The lamp then shows its symbols as they are, and so would one with any other protocol that has the same symbols.
func (b *binary) alone(data *cluster, g *traces.Grid, tried int) (l link, ok bool) {
	// These are the evidence of a steady lamp of the same look beside it, and of a frame rate at which the sources' rates stand still.
	const ofTwin, ofFrameRate = 9, 5
	evidence := 0.0
	if data.lights[0].Twin != nil {
		evidence += ofTwin
	}
	if slices.ContainsFunc(usualCarriers, func(f float64) bool { return math.Abs(dsp.Wrap(f*float64(g.Period))) < 0.01 }) {
		evidence += ofFrameRate
	}
	l = link{data: data}
	told := b.coding != framing.Auto
	if !told && evidence == 0 || !b.read(&l, []match{{data: data.signal, expected: slices.Repeat([]float32{1}, len(data.signal))}}, g, tried) {
		return l, false
	}
	for i := range l.Runs {
		r := &l.Runs[i]
		period := float64(len(r.Symbols) - len(b.preamble()))
		if !told && evidence+period*proof.BitCost-r.Cost-math.Log(period) < proof.Convincing {
			r.Problem = cmp.Or(r.Problem, "its reference does not blink, so it may be another protocol: give --set line-coding=on")
		}
	}
	return l, told || l.proved() || evidence >= ofTwin
}

func (c *pairCodec) Demodulate(w *decoders.Window) (findings []decoders.Finding) {
	// A data lamp can look steady for a few symbols, where its phase turns as fast as its alias.
	const mostReferences, longestRest = 12, 24
	g := traces.GridOf(w)
	if g == nil {
		return nil
	}
	clusters := clustersOf(g.Blinking(w, longestRest))
	references := slices.DeleteFunc(slices.Clone(clusters), func(c *cluster) bool { return c.wave.Fit < steadyFit })
	links, tried := map[*cluster][]link{}, len(clusters)*(1+min(len(references), mostReferences))
	for _, data := range clusters {
		var best link
		distance := func(c *cluster) int { return int(c.box.Centre().Distance(data.box.Centre())) }
		slices.SortStableFunc(references, func(a, b *cluster) int { return distance(a) - distance(b) })
		for _, reference := range references[:min(len(references), mostReferences)] {
			if data.wave.Fit >= min(0.97, reference.wave.Fit) || !rigid(reference.lights[0], data.lights[0]) {
				continue
			}
			if l, ok := c.connect(reference, data, g, tried); ok && (best.data == nil || l.merit() > best.merit()) {
				best = l
			}
		}
		if len(best.Runs) == 0 {
			if l, ok := c.alone(data, g, tried); ok && (best.data == nil || len(l.Runs) > 0) {
				findings = append(findings, c.finding(S2PSK.Name, []link{l}, g, w.Detail))
				continue
			}
		}
		if best.data != nil {
			links[best.reference] = append(links[best.reference], best)
		} else if data.wave.Fit < steadyFit {
			findings = append(findings, decoders.Finding{Mode: S2PSK.Name, Lamps: data.lamps(""), Why: "no steadily blinking lamp serves as its reference"})
		}
	}
	for _, reference := range clusters {
		if own := links[reference]; len(own) > 0 {
			for i := range own {
				own[i] = c.afterSibling(own[i], own, g, tried)
			}
			findings = append(findings, c.finding(S2PSK.Name, own, g, w.Detail))
		}
	}
	return findings
}

func (b *binary) finding(mode decoders.ModeName, links []link, g *traces.Grid, detail bool) decoders.Finding {
	// unprovedScore is that of a lamp whose symbols are clear, but give no good packet.
	const unprovedScore = 0.55
	if slices.ContainsFunc(links, func(l link) bool { return l.proved() }) {
		links = slices.DeleteFunc(links, func(l link) bool { return len(l.Runs) == 0 })
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.apart().Dot(a.apart()), b.apart().Dot(b.apart())) })
	first := links[0]
	f := decoders.Finding{Mode: mode, Found: []option.Setting{option.Found("line-coding", framing.On)}, Estimates: decoders.Estimates{Clock: unit.Hertz(first.rate)}}
	if len(first.Runs) == 0 {
		f.Found[0].Value = string(framing.Off)
	}
	switch twin := first.data.lights[0].Twin; {
	case first.reference != nil:
		f.Lamps, f.Estimates.Carrier = first.reference.lamps("reference"), unit.Hertz(first.reference.wave.Frequency)*g.Period.Rate()
	case twin != nil:
		f.Lamps = []decoders.Lamp{{Light: twin.ID, Role: "reference"}}
	default:
		f.Notes = []string{"no reference was seen: its rate may be a multiple of the frame rate, so that it stays dark"}
	}
	if first.Prior >= upsideDown && !b.inverted {
		f.Found = append(f.Found, option.Found("inverted", framing.On))
	}
	for i := range links {
		own := b.frame(&links[i], detail)
		for k := 0; len(links) > 1 && k < len(own.Packets); k++ {
			own.Packets[k].Fields = []decoders.Field{{Name: "lamp", Value: strconv.Itoa(i + 1)}}
		}
		f.Lamps = append(f.Lamps, links[i].data.lamps(fmt.Sprint("data ", i+1))...)
		f.Packets, f.Spans, f.Found = append(f.Packets, own.Packets...), append(f.Spans, own.Spans...), slices.Compact(append(f.Found, own.Found...))
	}
	decoders.SortPackets(f.Packets)
	verdict.Rate(&f, fmt.Sprintf("the phase against a steady lamp keeps to a clock of %.3g Hz", first.rate), unprovedScore)
	return f
}
