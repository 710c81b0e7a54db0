package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/report"
)

// vppmLink is the proposal's simulation: 510 bits a second with no FEC, four frames a bit, each exposed for a tenth
// of its time, and twenty bits to a cycle of the envelope. The lamp is one pixel.
type vppmLink struct {
	bits int
	// noise is the deviation of a level, of which a lit lamp has 1. Jitter is a share of the frame time.
	noise, ppm, jitter float64
}

// bitTally counts the bits of the packets that were found at their right length, and the packets.
type bitTally struct{ bits, wrongBits, sent, found, exact int }

func (t *bitTally) add(o bitTally) {
	*t = bitTally{t.bits + o.bits, t.wrongBits + o.wrongBits, t.sent + o.sent, t.found + o.found, t.exact + o.exact}
}

func (t bitTally) errorRate() float64 { return float64(t.wrongBits) / float64(max(t.bits, 1)) }

// run decodes four packets with no flags but the mode, and holds each reception to the truth by itself.
func (l vppmLink) run(seed uint64) (tally bitTally, err error) {
	random := rand.New(rand.NewPCG(seed, 10))
	payload := make([]byte, l.bits/8)
	for i := range payload {
		payload[i] = byte(random.Uint32())
	}
	s, err := synth.For(synth.Transmitter{
		Mode: "vppm", Settings: []string{"bit-rate=510", "envelope=25.5", "checked=off"}, Message: emit.Message{Payload: codes.ValueOfBytes(payload)},
	})
	if err != nil {
		return tally, err
	}
	c, bit := &s.Camera, unit.Hertz(510).Period()
	cycle := unit.Seconds(l.bits+4) * bit
	c.Start, c.Length = cycle-bit*unit.Seconds(8+random.Float64()), 4*cycle*unit.Seconds(1+math.Abs(l.ppm)*1e-6)+24*bit
	s.Seed, c.Exposure, c.PPM, c.Jitter = seed, c.FPS.Period()/10, l.ppm, unit.Seconds(l.jitter)*c.FPS.Period()
	take, err := s.Build()
	if err != nil {
		return tally, err
	}
	r, err := pipeline.RunSignals(take.Signals(l.noise), pipeline.Options{Modes: []decoders.ModeName{"vppm"}})
	if err != nil {
		return tally, err
	}
	tally.sent = 4
	for _, source := range r.Sources {
		for _, p := range slices.DeleteFunc(source.Packets, func(p report.Packet) bool { return p.PayloadBits != l.bits }) {
			wrong := 0
			for i, got := range codes.Unpack(p.Data, 8) {
				wrong += int(got ^ payload[i/8]>>(7-i%8)&1)
			}
			tally.add(bitTally{l.bits, wrong, 0, 1, 1 - min(wrong, 1)})
		}
	}
	return tally, nil
}

// proposedErrorRate is the proposal's Pe, where Eb/N0 is a pixel's signal energy over its noise variance.
func proposedErrorRate(decibels float64) float64 { return math.Exp(-math.Pow(10, decibels/10)/2) / 2 }

// noiseAt is the deviation that puts a level of 1 that many decibels above the noise.
func noiseAt(decibels float64) float64 { return math.Pow(10, -decibels/20) }

// shortfall is how many more decibels an error rate took than it does by the proposal's Pe.
func shortfall(decibels, errorRate float64) float64 {
	return decibels - 10*math.Log10(-2*math.Log(2*errorRate))
}

func (l vppmLink) measure(ctx context.Context, plan trial.Plan) (sum bitTally, err error) {
	tallies, err := trial.Parallel(ctx, plan.Count, func(i int) (bitTally, error) { return l.run(plan.First + uint64(i)) })
	for _, t := range tallies {
		sum.add(t)
	}
	return sum, err
}

// VPPM repeats the proposal's studies of clock error and jitter, and sets the bit error rate beside its Pe.
func VPPM(ctx context.Context, plan trial.Plan) ([]Figure, error) {
	var failure error
	curve := func(name string, values []float64, link func(float64) vppmLink, y func(float64, bitTally) float64) Curve {
		c := Curve{Name: name}
		for _, v := range values {
			tally, err := link(v).measure(ctx, plan)
			c.add(v, y(v, tally))
			failure = cmp.Or(failure, err)
		}
		return c
	}
	clock := Figure{Title: "VPPM: clock error", X: "ppm", Y: "packet error rate", Ranked: true}
	for _, bits := range []int{200, 1000} {
		clock.Curves = append(clock.Curves, curve(fmt.Sprint(bits, " bits"), []float64{0, 100, 1000, 10_000, 50_000},
			func(ppm float64) vppmLink { return vppmLink{bits: bits, noise: noiseAt(100), ppm: ppm} },
			func(_ float64, t bitTally) float64 { return 1 - float64(t.exact)/float64(max(t.sent, 1)) }))
	}
	jitter := Figure{Title: "VPPM: jitter", X: "deviation, % of a frame", Y: "bit error rate", Logarithmic: true, Curves: []Curve{
		curve("200 bits", []float64{5, 10, 15, 20, 25, 30}, func(percent float64) vppmLink { return vppmLink{bits: 200, noise: noiseAt(100), jitter: percent / 100} },
			func(_ float64, t bitTally) float64 { return t.errorRate() }),
	}}
	proposed, lost := Curve{Name: "the proposal's Pe"}, Curve{Name: "packets not found"}
	measured := curve("measured", []float64{9, 10, 11, 12, 13, 14}, func(decibels float64) vppmLink { return vppmLink{bits: 200, noise: noiseAt(decibels), ppm: 20} },
		func(decibels float64, t bitTally) float64 {
			proposed.add(decibels, proposedErrorRate(decibels))
			lost.add(decibels, 1-float64(t.found)/float64(max(t.sent, 1)))
			_, _ = fmt.Fprintf(plan.Log, "vppm at %.0f dB: %d of %d bits wrong in %d of %d packets found, %.1f dB from the proposal's Pe\n",
				decibels, t.wrongBits, t.bits, t.found, t.sent, shortfall(decibels, max(t.errorRate(), 1/float64(t.bits+3))))
			return t.errorRate()
		})
	noise := Figure{Title: "VPPM: noise", X: "pixel Eb/N0, dB", Y: "bit error rate", Logarithmic: true, Curves: []Curve{measured, proposed, lost}}
	return []Figure{clock, jitter, noise}, failure
}
