package trial

import (
	"io"
	"slices"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline"
)

// damage spoils a stretch of a light, or of the clock, as four bytes say.
func damage(w *decoders.Window, edit []byte) {
	light, level := w.Lights[int(edit[0]>>3)%len(w.Lights)], float32(edit[3])/200
	from := int(edit[1]) * len(w.Times) / 256
	for i := from; i < min(len(w.Times), from+1+int(edit[2])*len(w.Times)/512); i++ {
		switch sample := &light.Trace[i]; edit[0] & 7 {
		case 0:
			sample.Level = level
		case 1:
			sample.Level = level - sample.Level
		case 2:
			*sample = decoders.Sample{X: sample.X, Y: sample.Y}
		case 3:
			sample.Y += 99 * level * float32(i-from)
		case 4:
			*sample = light.Trace[(i+int(edit[3]))%len(w.Times)]
		case 5:
			for k := i; k < len(w.Times) && i == from; k++ {
				w.Times[k] += unit.Seconds(level * level)
			}
		default:
			if light.Stripes != nil {
				other := light.Stripes.Profiles[(i+int(edit[3]))%len(w.Times)]
				light.Stripes.Profiles[i] = decoders.Profile{First: other.First, Level: other.Level[:len(other.Level)>>(edit[0]&1*edit[2]%8)]}
			}
		}
	}
}

// FuzzDamagedSignals starts from true signals, since arbitrary ones never get past a demodulator's search.
func FuzzDamagedSignals(f *testing.F) {
	generators := slices.Concat(pointScenes, stripeScenes, userScenes)
	for mode := range generators {
		f.Add(uint8(mode), uint16(1), []byte{byte(mode), 100, 20, 90})
	}
	f.Fuzz(func(t *testing.T, mode uint8, seed uint16, edits []byte) {
		s, err := generators[int(mode)%len(generators)].Scene(uint64(seed))
		if err != nil {
			t.Fatal(err)
		}
		take, buildErr := s.Build()
		options, err := OptionsFor(s)
		if err != nil || buildErr != nil {
			t.Fatal(err, buildErr)
		}
		w := take.Signals(0.02)
		for i := 0; i+4 <= min(len(edits), 64) && len(w.Lights) > 0; i += 4 {
			damage(w, edits[i:])
		}
		options.Detail, options.Explain = true, true
		r, err := pipeline.RunSignals(w, options)
		if err != nil {
			t.Fatal(err)
		}
		// JSON has no form for a number that is none.
		if err := r.WriteJSON(io.Discard); err != nil {
			t.Error(err)
		}
	})
}
