package all

import (
	"testing"

	"github.com/occkit/occkit/decoders"
)

// windowOf makes two lights with traces and profiles, and a grid, of arbitrary bytes.
func windowOf(data []byte, frames int) (*decoders.Window, *decoders.Grid) {
	next := 0
	level := func() float32 { next++; return float32(data[next%len(data)]) / 255 }
	w, g := &decoders.Window{Width: 64, Height: 200, Detail: true}, &decoders.Grid{Columns: 10, Rows: 10, Detail: true}
	for i := range frames {
		w.Times = append(w.Times, decoders.Seconds(i+i/50)/30)
		f := decoders.GridFrame{Outline: decoders.Outline{Frame: i, Time: w.Times[i]}}
		for range 100 {
			f.Colour, f.Grey = append(f.Colour, [3]float32{255 * level(), 255 * level(), 255 * level()}), append(f.Grey, 255*level())
			f.Across, f.Down = append(f.Across, 9*level()), append(f.Down, 9*level())
		}
		g.Frames = append(g.Frames, f)
	}
	for id := range 16 {
		light := &decoders.Light{ID: decoders.LightID(id + 1), Box: decoders.Box{X: float64(id + id/8*2), W: 0.5, H: 0.5}, Noise: 0.02, Peak: 1}
		for range frames {
			light.Trace = append(light.Trace, decoders.Sample{X: float32(light.Box.X), Level: level(), InView: level() > 0.01})
		}
		w.Lights = append(w.Lights, light)
	}
	stripes := &decoders.Stripes{Axis: decoders.Rows, Profiles: make([]decoders.Profile, frames)}
	for i := range stripes.Profiles {
		for p, n := &stripes.Profiles[i], int(200*level()); len(p.Level) < n; {
			v := level()
			p.Level = append(p.Level, v, v, v)
		}
	}
	w.Lights[0].Stripes = stripes
	return w, g
}

func FuzzDemodulators(f *testing.F) {
	f.Add([]byte{255, 255, 3, 128, 128, 255, 3}, uint8(90))
	f.Add([]byte{200}, uint8(0))
	f.Add([]byte("\x03\xff\xff\xff\x03\x03\xff\x03\x03\xff\xff\x03\x03\xff\x03\xff\xfe"), uint8(200))
	f.Fuzz(func(t *testing.T, data []byte, frames uint8) {
		if len(data) == 0 {
			return
		}
		w, g := windowOf(data, 1+int(frames))
		for _, m := range Modes() {
			codec := m.New()
			for _, o := range codec.Options() {
				if value := map[string]string{"ook preamble": "0001", "fsk tones": "500,900", "fsk preamble": "1300"}[string(m.Name)+" "+o.Key]; value != "" {
					_ = o.Set(value)
				}
			}
			var findings []decoders.Finding
			if d, ok := codec.(decoders.Demodulator); ok {
				findings = d.Demodulate(w)
			} else if r, ok := codec.(decoders.GridReader); ok {
				findings = append(findings, r.ReadGrid(g))
			}
			for _, found := range findings {
				if !(found.Score >= -1 && found.Score <= 1) {
					t.Errorf("%s scores %v", m.Name, found.Score)
				}
			}
		}
	})
}
