package rsfsk

import (
	"errors"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/emit"
)

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	return c.payload().Inside(m, length, c.modulate)
}

func (c *codec) modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	if m.ID.Len > 0 || m.Payload.Len%8 != 0 {
		return nil, errors.New("it sends a payload of whole bytes and has no ID")
	}
	symbols := withParity(symbolsOf(c.inOrder(c.frame(m.Payload.Bytes, c.crc)), c.symbolBits()), c.xor)
	t := &emit.Transmission{Lamps: []emit.Lamp{{Wave: &emit.Wave{}}}, Setup: emit.Setup{Width: 960, Height: 540, LampSize: 0.85}}
	s := sender{c, t.Lamps[0].Wave}
	for t.Cycle == 0 || s.wave.End() < length {
		if c.superframe {
			s.announce()
		}
		for range c.dataPackets {
			start := s.wave.End()
			s.packet(nil, c.tonesOf(symbols), &c.settings)
			t.Sent = append(t.Sent, emit.Sent{Start: start, End: s.wave.End() - c.idle, Message: m})
		}
		if t.Cycle == 0 {
			t.Cycle = s.wave.End()
		}
	}
	return t, nil
}

func (s *settings) tonesOf(symbols []int) []unit.Hertz {
	tones := make([]unit.Hertz, len(symbols))
	for i, v := range symbols {
		tones[i] = s.tones[v]
	}
	return tones
}

type sender struct {
	*codec
	wave *emit.Wave
}

// tone starts at the phase that a free-running oscillator would have, which makes it jump at each symbol.
func (s sender) tone(f unit.Hertz, length unit.Seconds) {
	s.wave.Square(f, s.duty, dsp.Frac(float64(f)*float64(s.wave.End())), length)
}

func (s sender) packet(optional, psdu []unit.Hertz, with *settings) {
	s.tone(preambleTone, unit.Seconds(s.preambles)*baseSymbol)
	for _, f := range optional {
		s.tone(f, baseSymbol)
	}
	s.tone(with.splitterTone, with.split())
	for _, f := range psdu {
		s.tone(f, with.symbol())
		s.tone(with.splitterTone, with.split())
	}
	s.tone(endTone, with.symbol())
	s.tone(gapTone, s.idle)
}

// announce sends each setting that is not the default, under the settings sent before it.
func (s sender) announce() {
	inForce := defaults()
	for _, a := range s.changed() {
		with, psdu := inForce, []unit.Hertz(nil)
		value := func(v int) []unit.Hertz { return with.tonesOf(symbolsOf([]byte{byte(v)}, with.symbolBits())) }
		switch a {
		case labelling:
			with.splitter, psdu, inForce.tones = false, s.tones, s.tones
		case splitterSwitch:
			psdu, inForce.splitter = value(0), false
		case splitterTone:
			psdu, inForce.splitterTone = []unit.Hertz{s.splitterTone}, s.splitterTone
		case splitterRatio:
			psdu, inForce.ratio = value(s.ratio), s.ratio
		case symbolLength:
			psdu, inForce.exponent = value(s.exponent), s.exponent
		}
		s.packet([]unit.Hertz{gapTone, attributeTones[a]}, psdu, &with)
	}
}
