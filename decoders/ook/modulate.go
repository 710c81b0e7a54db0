package ook

import (
	"cmp"
	"errors"
	"slices"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	bits, err := c.Fields(m.Payload)
	if err := errors.Join(m.PayloadOnly(), err); err != nil {
		return nil, err
	}
	if c.Bits > 0 {
		m.Payload, _ = codes.ParseValue(m.Payload.Hex(), c.Bits)
	}
	l, chip := c.layout(), cmp.Or(c.rate, 3000).Period()
	if len(c.preamble) == 0 && c.gap == 0 {
		l.gap = 2 * l.quiet
	}
	var payloads []codes.Value
	t := emit.Repeat(m, l.lanes, length, func(waves []*emit.Wave) (start, end unit.Seconds) {
		start = waves[0].End()
		for i, level := range l.packet(bits) {
			if c.inverted {
				level ^= 1
			}
			waves[i%l.lanes].Hold(float64(level), chip)
		}
		payloads, m.Payload = append(payloads, m.Payload), counted(m.Payload, c.counter)
		bits, _ = c.Fields(m.Payload)
		return start, waves[0].End() - unit.Seconds(l.gap/l.lanes)*chip
	})
	for i := range t.Sent {
		t.Sent[i].Payload = payloads[i]
	}
	for i, colour := range c.lanes.colours {
		t.Lamps[i].X, t.Lamps[i].Colour = 0, string(colour)
	}
	t.Setup = emit.SetupForChips(chip.Rate(), t.Cycle)
	return t, nil
}

// counted adds 1 to the last bits of a payload.
func counted(payload codes.Value, width int) codes.Value {
	bits := slices.Clone(payload.Bits())
	for i := len(bits) - 1; i >= max(0, len(bits)-width); i-- {
		if bits[i] ^= 1; bits[i] == 1 {
			break
		}
	}
	return codes.ValueOfBits(bits)
}
