package spsk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders/internal/framing"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

// blink appends a stretch of a wave that has been running since time 0.
func blink(w *emit.Wave, rate unit.Hertz, duty, phase float64, length unit.Seconds) {
	w.Square(rate, duty, float64(rate)*float64(w.End())+phase, length)
}

// phases gives the data lamp's phase, 0 or ½, for each symbol of a packet.
func (b *binary) phases(payload codes.Value, closing bool) (phases []float64, err error) {
	format := b.format
	if b.coding != framing.Off {
		format.Preamble = nil
	}
	symbols, err := format.Encode(payload, 1)
	if data := symbols; b.coding != framing.Off {
		symbols = slices.Clone(b.preamble())
		for _, bit := range data {
			symbols = append(symbols, 0, bit)
		}
		if closing {
			symbols = append(symbols, b.preamble()...)
		}
	}
	for _, s := range symbols {
		if phases = append(phases, 0); (s == 1) == b.inverted {
			phases[len(phases)-1] = 0.5
		}
	}
	return phases, err
}

func (c *pairCodec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	if err := m.PayloadOnly(); err != nil {
		return nil, err
	}
	if m.Payload.Len%c.dataLamps != 0 {
		return nil, fmt.Errorf("%d bits do not divide among %d lamps", m.Payload.Len, c.dataLamps)
	}
	parts, symbol := slices.Collect(slices.Chunk(m.Payload.Bits(), m.Payload.Len/c.dataLamps)), cmp.Or(c.clock, usualClock).Period()
	var sent []emit.Sent
	phases := make([][]float64, len(parts))
	for i, part := range parts {
		var err error
		if phases[i], err = c.phases(codes.ValueOfBits(part), c.Closes()); err != nil {
			return nil, err
		}
	}
	t := c.Repeat(m, 1+c.dataLamps, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for i, part := range parts {
			for _, phase := range phases[i] {
				blink(waves[i+1], c.carrier, 0.5, phase, symbol)
			}
			if end = waves[i+1].End(); c.coding != framing.Off || len(c.format.Preamble) > 0 {
				sent = append(sent, emit.Sent{Start: start, End: end, Message: emit.Message{Payload: codes.ValueOfBits(part)}})
			}
		}
		blink(waves[0], c.carrier, 0.5, 0, end-start)
		return start, end
	})
	for i := range t.Lamps {
		t.Lamps[i].X *= 4
	}
	t.Sent, t.Setup = sent, emit.Setup{GlobalShutter: true, LampSize: 0.04, Length: c.Filming(t, 3.4)}
	return t, nil
}

// symbols gives each clock's shift for every group, the reference first.
func (c *rowCodec) symbols(m emit.Message) ([][]int, error) {
	bits, err := c.Encode(m.Payload, 3*c.groups)
	if err := errors.Join(m.PayloadOnly(), err); err != nil {
		return nil, err
	}
	var values []byte
	for _, v := range octalPreamble {
		if c.Bare || len(c.Preamble) > 0 {
			break
		}
		values = append(values, slices.Repeat([]byte{byte(v)}, c.groups)...)
	}
	var clocks [][]int
	for dealt := range slices.Chunk(append(values, codes.Pack(bits, 3)...), c.groups) {
		shifts := []int{0}
		for _, v := range dealt {
			if shifts = append(shifts, int(v)); c.negated {
				shifts[len(shifts)-1] = -int(v)
			}
		}
		clocks = append(clocks, shifts)
	}
	return clocks, nil
}

// light appends a stretch to every LED. LED i of a group is on while frac(f·t − i/8 + s/8) < d/8.
func (c *rowCodec) light(waves []*emit.Wave, shifts []int, dimming func(group int) int, length unit.Seconds) {
	for k, w := range waves {
		blink(w, c.carrier, float64(dimming(k/c.leds))/8, float64(shifts[k/c.leds]-k%c.leds)/8, length)
	}
}

// lay places the LEDs. A stream with no preamble has no packets.
func (c *rowCodec) lay(t *emit.Transmission) {
	for k := range t.Lamps {
		l, led, left := &t.Lamps[k], k%c.leds, float64(k/c.leds*(c.leds+2))
		switch c.shape {
		case inRow:
			l.X = left + float64(led)
		case inBlock:
			l.X, l.Y = left+float64(led%(c.leds/2)), float64(led/(c.leds/2))
		case inRing:
			spot := dsp.Turn(float64(led)/float64(c.leds)) * complex(0.5/math.Sin(math.Pi/float64(c.leds)), 0)
			l.X, l.Y = left+real(spot), imag(spot)
		}
	}
	if c.Bare && len(c.Preamble) == 0 {
		t.Sent = nil
	}
}

func (c *rowCodec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	clocks, err := c.symbols(m)
	if err != nil {
		return nil, err
	}
	t := emit.Repeat(m, (1+c.groups)*c.leds, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for _, shifts := range clocks {
			c.light(waves, shifts, func(int) int { return c.dimming }, cmp.Or(c.clock, usualClock).Period())
		}
		return start, waves[0].End()
	})
	c.lay(t)
	t.Setup = emit.Setup{GlobalShutter: true, Length: 2.3 * t.Cycle}
	return t, nil
}

func (c *hybridCodec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	fast, slow := c.rowCodec, c.slow
	// What the user describes is the stream that the camera is to see.
	if c.view == "slow" {
		fast.Description, slow.format.Description = slow.format.Description, fast.Description
	}
	clocks, err := fast.symbols(m)
	slowData, slowErr := codes.ParseValue(c.slowPayload, 0)
	phases, packetErr := slow.phases(slowData, false)
	if err := errors.Join(err, slowErr, packetErr); err != nil {
		return nil, err
	}
	if c.low >= c.high || slowData.Len == 0 {
		return nil, errors.New("it needs a slow payload, and a low dimming below the high one")
	}
	clock, slowClock := cmp.Or(c.clock, 1000), cmp.Or(c.slow.clock, usualClock)
	t := emit.Repeat(m, 2*c.leds, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for _, shifts := range clocks {
			// The dimming changes only between symbols.
			middle := float64(waves[0].End() + clock.Period()/2)
			c.light(waves, shifts, func(group int) int {
				if dsp.Frac(middle*float64(c.envelope)+float64(group)*phases[int(middle*float64(slowClock))%len(phases)]) < 0.5 {
					return c.high
				}
				return c.low
			}, clock.Period())
		}
		return start, waves[0].End()
	})
	c.lay(t)
	slowCycle := unit.Seconds(len(phases)) * slowClock.Period()
	t.Setup = emit.Setup{Width: 256, Height: 64, FPS: 3 * clock, Exposure: c.carrier.Period() / 12, GlobalShutter: true, LampSize: 0.09, Length: 2.5 * t.Cycle}
	if c.view == "slow" {
		t.Sent, t.Setup = nil, emit.Setup{Exposure: 1e-3, GlobalShutter: true, Length: 3.4 * slowCycle}
	}
	for start := unit.Seconds(0); start < length; start += slowCycle {
		t.Sent = append(t.Sent, emit.Sent{Start: start, End: start + slowCycle, Message: emit.Message{Payload: slowData}})
	}
	return t, nil
}
