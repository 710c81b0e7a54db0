package study

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/codes"
)

// ufsookLink is the proposal's simulation: an 8-bit ID from one-pixel LEDs a third of a cycle apart, at 30 fps.
type ufsookLink struct {
	leds                            int
	crc                             string
	exposure                        unit.Seconds
	space, duty, ppm, snrInDecibels float64
}

var usualUFSOOK = ufsookLink{leds: 3, crc: "on", exposure: 0.1e-3, space: 120, duty: 0.5, snrInDecibels: 100}

// run decodes five repeats at a random phase, with no flags.
func (l ufsookLink) run(seed uint64) (*trial.Outcome, error) {
	random := rand.New(rand.NewPCG(seed, 12))
	t := synth.Transmitter{Mode: "ufsook", Settings: []string{
		"multiphase=spatial", fmt.Sprint("copies=", l.leds), "crc3=" + l.crc, fmt.Sprint("duty=", l.duty), fmt.Sprint("multiple=", l.space/30),
	}}
	t.ID = codes.ValueOfBytes([]byte{byte(random.Uint32())})
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	// The usual clip holds 3.3 repeats. This one begins just before an SFD and ends just after one.
	c, cycle := &s.Camera, s.Camera.Length/3.3
	c.Start, c.Length = cycle-c.FPS.Period()*unit.Seconds(2+random.Float64()), 5*cycle+10*c.FPS.Period()
	s.Seed, c.RowTime, c.Exposure, c.PPM = seed, 0, l.exposure, l.ppm
	return trial.ThroughSignals(s, noiseAt(l.snrInDecibels), pipeline.Options{})
}

// UFSOOK repeats the proposal's study of the packet error rate.
func UFSOOK(ctx context.Context, plan trial.Plan) (figures []Figure, all trial.Tally, err error) {
	panels := []struct {
		title, x string
		values   []float64
		set      func(*ufsookLink, float64)
		leds     []int
		crcs     []string
	}{
		{"redundancy", "LEDs", []float64{1, 3, 5}, func(l *ufsookLink, v float64) { l.leds = int(v) }, []int{0}, []string{"off", "on"}},
		{"exposure", "ms", []float64{0.1, 0.5, 1, 2}, func(l *ufsookLink, v float64) { l.exposure = unit.Seconds(v / 1e3) }, []int{1, 3, 5}, []string{"on"}},
		{"space frequency", "Hz", []float64{120, 240, 360, 480}, func(l *ufsookLink, v float64) { l.space = v }, []int{1}, []string{"on"}},
		{"duty cycle", "%", []float64{20, 30, 40, 50, 60, 70}, func(l *ufsookLink, v float64) { l.duty = v / 100 }, []int{3}, []string{"on"}},
		{"clock error", "ppm", []float64{0, 100, 200, 500, 1000, 2000, 5000, 10_000}, func(l *ufsookLink, v float64) { l.ppm = v }, []int{3}, []string{"on"}},
		{"SNR", "dB", []float64{10, 15, 20, 30, 40}, func(l *ufsookLink, v float64) { l.snrInDecibels = v }, []int{1, 3}, []string{"on"}},
	}
	for _, p := range panels {
		figure := Figure{Title: "UFSOOK: " + p.title, X: p.x, Y: "packet error rate", Ranked: true}
		for _, leds := range p.leds {
			for _, crc := range p.crcs {
				curve, link := Curve{Name: "CRC-3 " + crc}, usualUFSOOK
				if link.leds, link.crc = leds, crc; leds > 0 {
					curve.Name = fmt.Sprint("LEDs: ", leds)
				}
				for _, v := range p.values {
					p.set(&link, v)
					outcomes, err := trial.Each(ctx, plan.Count, func(i int) (*trial.Outcome, error) { return link.run(plan.First + uint64(i)) })
					if err != nil {
						return nil, all, err
					}
					all.Merge(trial.Sum(outcomes))
					curve.add(v, 1-trial.Sum(outcomes).Success())
				}
				figure.Curves = append(figure.Curves, curve)
			}
		}
		figures = append(figures, figure)
	}
	return figures, all, nil
}
