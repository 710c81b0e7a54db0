package spsk

import (
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

func (c *rowCodec) Demodulate(w *decoders.Window) []decoders.Finding {
	return c.eachArray(w, func(a array, g *traces.Grid) decoders.Finding { return c.readGroups(a, g, w.Detail) })
}

func (c *rowCodec) eachArray(w *decoders.Window, read func(array, *traces.Grid) decoders.Finding) (findings []decoders.Finding) {
	g := traces.GridOf(w)
	if g == nil || len(w.Lights) <= c.leds {
		return nil
	}
	for _, a := range c.arrays(g.All(w)) {
		findings = append(findings, readParts(a, g, read)...)
	}
	return findings
}

// readParts splits rows that do not read as one transmitter, since two may stand side by side, or some
// specks of scenery may pass for a group.
func readParts(a array, g *traces.Grid, read func(array, *traces.Grid) decoders.Finding) []decoders.Finding {
	const mostSplit = 6
	whole := read(a, g)
	for cut := 2; cut <= len(a)-2 && len(a) <= mostSplit && verdict.Good(whole.Packets) == 0; cut++ {
		if first := read(a[:cut], g); verdict.Good(first.Packets) > 0 {
			return append(readParts(a[cut:], g, read), first)
		}
	}
	for stray := 0; stray < len(a) && len(a) > 2 && len(a) <= mostSplit && whole.Score < decoders.Floor; stray++ {
		if others := read(slices.Delete(slices.Clone(a), stray, stray+1), g); verdict.Good(others.Packets) > 0 {
			return []decoders.Finding{others}
		}
	}
	return []decoders.Finding{whole}
}

func (a array) lamps() (lamps []decoders.Lamp) {
	for i, r := range a {
		role := "reference"
		if i > 0 {
			role = fmt.Sprint("data ", i)
		}
		for _, s := range r {
			if s.Light != nil {
				lamps = append(lamps, decoders.Lamp{Light: s.Light.ID, Role: role})
			}
		}
	}
	return lamps
}

// dimming is the usual number of lit LEDs, and its deviation, which only hspsk has.
func dimming(states []state) (mean, deviation float64) {
	var lit []float64
	for _, s := range states {
		// A hidden row shows only noise.
		if s.sharpness > 0.25 {
			lit = append(lit, s.lit)
		}
	}
	return dsp.Mean(lit), (dsp.Quantile(lit, 0.8) - dsp.Quantile(lit, 0.2)) / 2
}

// readGroups takes the LEDs as they stand. If that gives no packet, it scales each between its own darkest and
// brightest, and then takes them in the order of their phases.
func (c *rowCodec) readGroups(a array, g *traces.Grid, detail bool) decoders.Finding {
	f := c.readOctal(a, g, detail)
	if slices.ContainsFunc(slices.Concat(a...), func(s *traces.Series) bool { return s.Light == nil }) {
		return f
	}
	ways := []func(array) array{array.stretched, array.byPhases}
	if len(c.places) > 0 {
		ways = ways[:1]
	}
	for _, way := range ways {
		if verdict.Good(f.Packets) > 0 {
			break
		}
		if other := c.readOctal(way(a), g, detail); other.Score > f.Score {
			f = other
		}
	}
	return f
}

// stretched is the array with each LED's own darkest and brightest taken for dark and lit. What lies behind an LED
// can lift its dark level, or hide most of its light.
func (a array) stretched() (out array) {
	for _, r := range a {
		var own row
		for _, s := range r {
			led, light := *s, *s.Light
			led.Low, led.High, led.Light, light.Peak = 0, 1, &light, a[0][0].Light.Peak
			own = append(own, &led)
		}
		out = append(out, own)
	}
	return out
}

// readOctal tries the reference at either end, the steadier first.
func (c *rowCodec) readOctal(a array, g *traces.Grid, detail bool) decoders.Finding {
	best := decoders.Finding{Mode: c.name, Lamps: a.lamps(), Why: "the groups' phases do not differ by whole eighths"}
	a = slices.Clone(a)
	if traces.Steady(a[len(a)-1][0].Level).Fit > traces.Steady(a[0][0].Level).Fit && len(c.places) == 0 {
		slices.Reverse(a)
	}
	states := make([][]state, len(a))
	var peaks []float64
	for _, s := range slices.Concat(a...) {
		if s.Light != nil {
			peaks = append(peaks, s.Light.Peak)
		}
	}
	for i, r := range a {
		states[i] = r.states(dsp.Quantile(peaks, 0.7))
	}
	if c.leds < len(eighths) && slices.ContainsFunc(a[0], func(s *traces.Series) bool { return s.Light != nil && s.Light.Clipped }) {
		states = withoutSpill(states)
	}
	mean, deviation := dimming(states[0])
	// Every row of hspsk alternates, while a badly followed LED upsets only its own.
	if other, least := dimming(states[1]); least < deviation {
		mean, deviation = other, least
	}
	leads := []float64{0}
	if hybrid := deviation > 0.42 && c.leds == 8; hybrid != (c.name == "hspsk") {
		best.Why = fmt.Sprintf("the number of lit LEDs varies by %.1f", deviation)
		return best
	} else if hybrid {
		leads = []float64{1, -1}
	}
	for range min(len(a)-1, 2) {
		for _, lead := range leads {
			f := c.readShifts(states, lead, g, detail)
			if f.Lamps = a.lamps(); c.name == "ds8psk" {
				f.Found, f.Estimates.Duty = append(f.Found, option.Found("dimming", dsp.Round(mean))), math.Round(mean)/8
			}
			if f.Score > best.Score {
				best = f
			}
		}
		if verdict.Good(best.Packets) > 0 {
			break
		}
		slices.Reverse(a)
		slices.Reverse(states)
	}
	return best
}

func (c *rowCodec) readShifts(states [][]state, lead float64, g *traces.Grid, detail bool) decoders.Finding {
	const mostScatter = 0.3
	f := decoders.Finding{Mode: c.name}
	var groups [][]shift
	scatter := 0.0
	for _, data := range states[1:] {
		shifts, own := shiftsOf(states[0], data, lead)
		groups, scatter = append(groups, shifts), max(scatter, own)
	}
	events := changesOf(groups, g)
	if scatter > mostScatter || len(events) < len(octalPreamble) {
		return f
	}
	for _, rate := range c.clocks(events, float64(g.Period.Rate())) {
		if o := sliceOctal(groups, scatter, g, events, rate); len(o.ticks) > 0 && verdict.Good(f.Packets) == 0 {
			if trial := c.readSymbols(&o, scatter, len(events), g, detail); trial.Score > f.Score {
				f = trial
			}
		}
	}
	return f
}

func (c *rowCodec) readSymbols(o *octal, scatter float64, changes int, g *traces.Grid, detail bool) decoders.Finding {
	f, groups := decoders.Finding{Mode: c.name}, len(o.likelihoods[0])
	f.Estimates = decoders.Estimates{Clock: unit.Hertz(o.rate), SNR: dsp.Decibels(1, dsp.Square(scatter*math.Pi/4))}
	f.Found = []option.Setting{option.Found("groups", groups)}
	k, starts := o.preambles()
	fallback := 0.62
	if len(starts) > 0 && len(c.Preamble) == 0 {
		c.Read(o.stream(k, starts, &f, detail), &f, detail)
	} else {
		// Groups whose phases step cleanly are this mode, whatever framing they have. Half of a group of eight does so too.
		const cleanScatter, leastChanges = 0.15, 12
		if fallback = 0.4; scatter < cleanScatter && o.rate*float64(g.Period) < 0.9 && changes > leastChanges {
			fallback = 0.57 + float64(c.leds)/400 - scatter/100
		}
		k = c.readUnbroken(o, &f, detail)
	}
	_, values := o.bits(k, &f, false)
	for i := range f.Packets {
		if p := &f.Packets[i]; p.Symbols == nil {
			from, _ := slices.BinarySearch(o.ticks, float64(p.Start)-0.5/o.rate)
			p.Symbols = values[from:min(from+dsp.Round(float64(p.End-p.Start)*o.rate), len(values))]
		}
	}
	verdict.Rate(&f, fmt.Sprintf("%d groups step by eighths at %.0f Hz, with %d preambles", groups+1, o.rate, len(starts)), fallback)
	return f
}

// readUnbroken looks for the user's preamble with either sign of the shifts, and else gives the symbols as they are.
func (c *rowCodec) readUnbroken(o *octal, f *decoders.Finding, detail bool) key {
	keys, both := [2]key{{1, make([]int, len(o.likelihoods[0]))}, {-1, make([]int, len(o.likelihoods[0]))}}, [2]decoders.Finding{*f, *f}
	whole := decoders.Packet{Start: unit.Seconds(o.ticks[0]), End: unit.Seconds(o.ticks[len(o.ticks)-1] + 1/o.rate), Problem: "there is no preamble, so the direction of the phase shifts is not known"}
	for i, k := range slices.Backward(keys[:]) {
		ratios, _ := o.bits(k, &both[i], detail)
		whole.Raw = codes.ValueOfBits(verdict.Hard(ratios))
		c.Read(&framing.Stream{Kind: framing.Unbroken, Stride: 3 * len(k.offsets), Symbol: unit.Hertz(o.rate).Period(), Bursts: []framing.Burst{{Body: whole.Start, Ratios: ratios}}}, &both[i], detail)
	}
	if (verdict.Good(both[0].Packets) > 0) == (verdict.Good(both[1].Packets) > 0) {
		both[0].Packets = []decoders.Packet{whole}
	} else if verdict.Good(both[1].Packets) > 0 {
		*f = both[1]
		return keys[1]
	}
	*f = both[0]
	return keys[0]
}

// Demodulate reads the fast stream where the camera can, and the slow one from the rows' mean levels.
func (c *hybridCodec) Demodulate(w *decoders.Window) []decoders.Finding {
	return c.eachArray(w, func(a array, g *traces.Grid) decoders.Finding {
		fast := c.readGroups(a, g, w.Detail)
		if len(a) != 2 {
			return fast
		}
		first, second := a[0].envelope(), a[1].envelope()
		if first == nil || second == nil {
			return fast
		}
		if second.wave.Fit > first.wave.Fit {
			first, second = second, first
		}
		// What the user describes is the fast stream, where that is seen.
		binary := c.slow
		if fast.Score < decoders.Floor {
			binary.format.Description = c.Description
		}
		l, ok := binary.connect(first, second, g, len(w.Lights))
		if !ok {
			return fast
		}
		slow := binary.finding(c.name, []link{l}, g, w.Detail)
		if fast.Score < decoders.Floor {
			// Plain s2psk reads these lamps too, but the rows of eight say which mode they are.
			if slow.Score += 0.02; verdict.Good(slow.Packets) > 0 {
				slow.Score = 0.9
			}
			return slow
		}
		for _, p := range slow.Packets {
			if p.Fields = []decoders.Field{{Name: "stream", Value: "slow"}}; len(l.Runs) > 0 {
				fast.Packets = append(fast.Packets, p)
			}
		}
		decoders.SortPackets(fast.Packets)
		return fast
	})
}

// envelope is the row as one lamp, or nil if its brightness as a whole does not change.
func (r row) envelope() *cluster {
	c, mean := &cluster{}, make([]float32, len(r[0].Level))
	for _, s := range r {
		if s.Light == nil {
			return nil
		}
		c.lights, c.box = append(c.lights, s.Light), c.box.Union(s.Light.Box)
		for k, level := range s.Level {
			mean[k] += level / float32(len(r))
		}
	}
	low, high := dsp.Quantile(mean, 0.1), dsp.Quantile(mean, 0.9)
	if high-low < 0.11 {
		return nil
	}
	for k := range mean {
		mean[k] = (mean[k] - low) / (high - low)
	}
	c.signal, c.seen = signed(mean, r[0].Seen), r[0].Seen
	c.measure()
	return c
}
