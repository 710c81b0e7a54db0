package spsk

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/traces"
)

// state is a group in one frame.
type state struct {
	// middle is the place of the lit LEDs' middle, in cycles, and lit is their number.
	middle, lit float64
	// sharpness is 1 for a clean run of lit LEDs, and 0 where there is none or the group was not seen.
	sharpness float64
	// edge is 1 where a row of four shows the end of its lit run, and -1 where it shows the start.
	edge float64
	// allLit says that it shows neither.
	allLit bool
}

var eighths = func() (turns [8]complex128) {
	for i := range turns {
		turns[i] = dsp.Turn(float64(i) / 8)
	}
	return turns
}()

// stateOf reads eight levels, or four, whose opposites stand for the other four. This is the sources' state
// tables in closed form: an unclear LED moves the middle by half a step, in every group alike.
func stateOf(levels []float64) (s state) {
	var sum complex128
	for i, turn := range eighths {
		level := levels[i%len(levels)]
		if i >= len(levels) {
			level = 1 - level
		}
		sum, s.lit = sum+complex(level, 0)*turn, s.lit+level
	}
	clean := math.Sin(math.Pi*dsp.Clamp(s.lit, 1, 7)/8) / math.Sin(math.Pi/8)
	s.middle, s.sharpness = dsp.Cycles(sum), min(1, cmplx.Abs(sum)/clean)
	if len(levels) < len(eighths) {
		const nearlyLit = 0.9
		s.edge, s.allLit = levels[0]-levels[len(levels)-1], slices.Min(levels) > nearlyLit
	}
	return s
}

// withoutSpill undoes what saturation does to rows of four. An LED that is lit for a part of the exposure looks fully
// lit, so the one edge that a row shows lies too far out. It takes the spill at which their shifts hold best.
func withoutSpill(states [][]state) (best [][]state) {
	// These are in cycles.
	const step, mostSpill = 0.015, 0.08
	// A row that is all lit stays so for longer, so its place is less sure. It keeps this share of its sharpness.
	const allLitShare = 0.42
	least := math.Inf(1)
	for spill := 0.0; spill < mostSpill; spill += step {
		trial, unrest := make([][]state, len(states)), 0.0
		for i := range trial {
			trial[i] = slices.Clone(states[i])
			for k := range trial[i] {
				s := &trial[i][k]
				if s.middle -= spill * s.edge; s.allLit && spill > 0 {
					s.sharpness *= allLitShare
				}
			}
			if i > 0 {
				shifts, _ := shiftsOf(trial[0], trial[i], 0)
				unrest += unrestOf(shifts)
			}
		}
		if unrest < least {
			best, least = trial, unrest
		}
	}
	return best
}

// unrestOf sums the small steps between the shifts of one frame and the next. Large ones are new symbols.
func unrestOf(shifts []shift) (sum float64) {
	const largest = 1.5
	for k := 1; k < len(shifts); k++ {
		sum += dsp.Square(min(8*math.Abs(dsp.Wrap((shifts[k].eighths-shifts[k-1].eighths)/8)), largest))
	}
	return sum
}

// states takes an LED that is much dimmer than the usual peak for one that was never caught fully lit.
func (r row) states(usualPeak float64) []state {
	gains := make([]float64, len(r))
	for i, s := range r {
		if gains[i] = 1; s.Light != nil && s.Light.Peak < 0.7*usualPeak {
			gains[i] = s.Light.Peak / usualPeak
		}
	}
	states, levels := make([]state, len(r[0].Level)), make([]float64, len(r))
	for k := range states {
		seen := true
		for i, s := range r {
			// Compression dims a small LED unevenly, so anything near lit counts as lit.
			level := float64(s.Low+s.Level[k]*(s.High-s.Low)) * gains[i]
			levels[i], seen = dsp.Clamp((level-0.15)/0.55, 0, 1), seen && s.Seen[k]
		}
		if seen {
			states[k] = stateOf(levels)
		}
	}
	return states
}

// shift is a data group's phase against the reference in one frame, in eighths, and how far to trust it.
type shift struct{ eighths, weight float64 }

// shiftsOf compares the groups' middles. With a lead of ±1 it compares their leading edges, at one or the other
// end of the lit run, as it must where their dimming differs.
func shiftsOf(reference, data []state, lead float64) (shifts []shift, scatter float64) {
	shifts = make([]shift, len(data))
	var grid complex128
	for k, d := range data {
		r := reference[k]
		shifts[k] = shift{8*(d.middle-r.middle) + lead*(d.lit-r.lit)/2, dsp.Clamp(3*min(d.sharpness, r.sharpness)-1, 0, 1)}
		grid += complex(shifts[k].weight, 0) * dsp.Turn(shifts[k].eighths)
	}
	// A rolling shutter adds a constant, of which the preamble later gives the whole steps.
	var errors []float64
	for k := range shifts {
		if shifts[k].eighths -= dsp.Cycles(grid); shifts[k].weight > 0 {
			errors = append(errors, math.Abs(dsp.Wrap(shifts[k].eighths)))
		}
	}
	if 4*len(errors) < len(shifts) {
		return shifts, 1
	}
	return shifts, dsp.Quantile(errors, 0.68)
}

func changesOf(groups [][]shift, g *traces.Grid) (events []dsp.Event) {
	last := -1
	for k := range groups[0] {
		if slices.ContainsFunc(groups, func(s []shift) bool { return s[k].weight < 0.5 || math.Abs(dsp.Wrap(s[k].eighths)) > 0.35 }) {
			continue
		}
		if last >= 0 && slices.ContainsFunc(groups, func(s []shift) bool { return dsp.Mod(dsp.Round(s[k].eighths)-dsp.Round(s[last].eighths), 8) != 0 }) {
			events = append(events, changeBetween(g, last, k))
		}
		last = k
	}
	return events
}

// clocks lists the sources' rates that the changes keep to, then the best of a search. Last comes one frame a
// symbol, which leaves no beat to find.
func (c *rowCodec) clocks(events []dsp.Event, frameRate float64) (rates []float64) {
	if c.clock > 0 {
		return []float64{float64(c.clock)}
	}
	// Misread frames add changes at random, and leave a beat only this strong, from 0 to 1.
	const leastBeat = 0.35
	for _, rate := range usualClocks {
		if rate < 0.7*frameRate && frameRate < 130 && dsp.LocalBeat(events, rate) > leastBeat {
			rates = append(rates, rate)
		}
	}
	if rate, strength := dsp.FindBeat(events, frameRate/64, 0.51*frameRate); strength > leastBeat/2 {
		rates = append(rates, rate)
	}
	return append(rates, frameRate)
}

// octal is the symbols of all the data groups.
type octal struct {
	rate  float64
	ticks []float64
	// likelihoods has eight for each group at each tick.
	likelihoods [][][8]float64
}

func sliceOctal(groups [][]shift, scatter float64, g *traces.Grid, events []dsp.Event, rate float64) octal {
	// A frame that straddles two symbols can show anything, so no one frame counts for more than this.
	const mostAgainst = 9
	o := octal{rate: rate, ticks: dsp.Ticks(events, rate, float64(g.Times[0]), float64(g.Times[len(g.Times)-1]))}
	if rate*float64(g.Period) > 0.9 {
		o.ticks = o.ticks[:0]
		for _, t := range g.Times {
			o.ticks = append(o.ticks, float64(t-g.Period/2))
		}
	}
	variance := dsp.Square(max(1.2*scatter, 0.15))
	for _, tick := range o.ticks {
		each := make([][8]float64, len(groups))
		first, _ := slices.BinarySearch(g.Times, unit.Seconds(tick))
		for k := first; k < len(g.Times) && float64(g.Times[k]) < tick+1/rate; k++ {
			// A frame counts less towards the ends of a symbol, where the clock may be off.
			at := float64(g.Times[k]) - tick
			weight := min(1, min(at, 1/rate-at)/(min(float64(g.Period), 0.5/rate)/2))
			for i, shifts := range groups {
				for v := range 8 {
					each[i][v] -= weight * shifts[k].weight * min(dsp.Square(8*dsp.Wrap((shifts[k].eighths-float64(v))/8))/(2*variance), mostAgainst)
				}
			}
		}
		o.likelihoods = append(o.likelihoods, each)
	}
	return o
}

// key turns what a group shows into what it sent: shown = sign·sent + offset.
type key struct {
	sign    int
	offsets []int
}

func (k key) shown(group, value int) int { return dsp.Mod(k.sign*value+k.offsets[group], 8) }

// misses counts the symbols of a group that contradict the preamble at a tick, an unseen one as a half.
func (o *octal) misses(tick, group int, k key) (count float64) {
	for i, value := range octalPreamble {
		switch l := o.likelihoods[tick+i][group][:]; {
		case slices.Max(l)-slices.Min(l) < 1:
			count += 0.5
		case dsp.ArgMax(l) != k.shown(group, value):
			count++
		}
	}
	return count
}

// preambles finds the sign and offsets under which most preambles show in every group at once.
func (o *octal) preambles() (best key, starts []int) {
	groups, tried, least := len(o.likelihoods[0]), map[string]bool{}, 0.0
	for tick := 0; tick+len(octalPreamble) <= len(o.ticks); tick++ {
		for _, sign := range []int{1, -1} {
			k, name, misses := key{sign, make([]int, groups)}, []byte{byte(sign)}, 0.0
			for group := range groups {
				k.offsets[group] = dsp.Mod(dsp.ArgMax(o.likelihoods[tick][group][:])-sign*octalPreamble[0], 8)
				name, misses = append(name, byte(k.offsets[group])), misses+o.misses(tick, group, k)
			}
			if misses > 0.5*float64(groups) || tried[string(name)] {
				continue
			}
			tried[string(name)] = true
			// Data may imitate the preamble under some offset, but hardly under none.
			found := o.find(k)
			merit := float64(len(found))
			if slices.Max(k.offsets) == 0 {
				merit += 1.5
			}
			if merit > least {
				best, starts, least = k, found, merit
			}
		}
	}
	return best, starts
}

func (o *octal) find(k key) (starts []int) {
	for tick := 0; tick+len(octalPreamble) <= len(o.ticks); tick++ {
		misses := 0.0
		for group := range k.offsets {
			misses += o.misses(tick, group, k)
		}
		if misses <= float64(len(k.offsets)) {
			starts = append(starts, tick)
		}
	}
	return starts
}

// bits deals the groups' bits back into order. A tick's value joins those of its groups.
func (o *octal) bits(k key, f *decoders.Finding, detail bool) (ratios []float32, values []int) {
	for tick, groups := range o.likelihoods {
		joined, seen := 0, true
		for group, l := range groups {
			var sent [8]float64
			for v := range sent {
				sent[v] = l[k.shown(group, v)]
			}
			ratios, joined = append(ratios, verdict.Bits(sent[:], 3)...), joined<<3|dsp.ArgMax(sent[:])
			seen = seen && slices.Max(sent[:]) > slices.Min(sent[:])
		}
		if !seen {
			joined = -1
		}
		if values = append(values, joined); detail {
			f.Spans = append(f.Spans, verdict.SymbolSpan(unit.Seconds(o.ticks[tick]), unit.Hertz(o.rate).Period(), values[tick], ratios[3*tick*len(groups):]...))
		}
	}
	return ratios, values
}

// stream lets a burst run on past a later preamble, which may be data.
func (o *octal) stream(k key, starts []int, f *decoders.Finding, detail bool) *framing.Stream {
	symbol := unit.Hertz(o.rate).Period()
	s := &framing.Stream{Stride: 3 * len(k.offsets), Symbol: symbol}
	ratios, values := o.bits(k, f, detail)
	s.Lead = ratios[:starts[0]*s.Stride]
	for i, start := range starts {
		body, end := start+len(octalPreamble), len(values)
		if i+1 < len(starts) {
			end = max(starts[i+1], body)
		}
		at := unit.Seconds(o.ticks[start])
		s.Bursts = append(s.Bursts, framing.Burst{
			Start: at, Body: at + unit.Seconds(len(octalPreamble))*symbol, End: at + unit.Seconds(end-start)*symbol, Cut: i+1 == len(starts),
			Ratios: ratios[body*s.Stride : end*s.Stride], Symbols: values[body:end], Onward: ratios[body*s.Stride:],
		})
	}
	return s
}
