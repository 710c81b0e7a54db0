package synth

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/report"
)

type truthFile struct {
	Simulated bool          `json:"simulated"`
	Camera    sim.Camera    `json:"camera"`
	Sources   []truthSource `json:"sources"`
}

type truthSource struct {
	Modes    []decoders.ModeName `json:"modes"`
	Box      report.Box          `json:"box"`
	Settings []string            `json:"settings,omitempty"`
	// Expect lists the messages that lie wholly in the clip, and Also those that its ends cut.
	Expect []truthMessage `json:"expect"`
	Also   []truthMessage `json:"also,omitempty"`
}

type truthMessage struct {
	ID          string `json:"id,omitempty"`
	IDBits      int    `json:"id_bits,omitempty"`
	Payload     string `json:"payload,omitempty"`
	PayloadBits int    `json:"payload_bits,omitempty"`
}

// WriteJSON writes where each source is first seen and what it sends.
func (t Truth) WriteJSON(w io.Writer) error {
	file := truthFile{true, t.Camera, []truthSource{}}
	for _, s := range t.Sources {
		out := truthSource{Modes: []decoders.ModeName{s.Mode}, Box: report.BoxOf(s.Boxes[0]), Settings: s.Settings, Expect: []truthMessage{}}
		for _, whole := range []bool{true, false} {
			for _, p := range s.Sent {
				m := truthMessage{p.ID.Hex(), p.ID.Len, p.Payload.Hex(), p.Payload.Len}
				switch {
				case slices.Contains(out.Expect, m) || slices.Contains(out.Also, m):
				case whole && p.Start >= 0 && p.End <= t.Camera.Length:
					out.Expect = append(out.Expect, m)
				case !whole:
					out.Also = append(out.Also, m)
				}
			}
		}
		file.Sources = append(file.Sources, out)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(file)
}

// WriteWaveform writes each lamp's changes as CSV, or with a rate above 0, every lamp's level at that rate.
func WriteWaveform(w io.Writer, t *emit.Transmission, rate unit.Hertz) error {
	const mostRows = 1e8
	if len(t.Lamps) == 0 {
		return errors.New("this mode drives a screen, not LEDs: use transmit")
	}
	out, end := bufio.NewWriter(w), t.Lamps[0].Wave.End()
	if rate == 0 {
		_, _ = out.WriteString("lamp,time,level\n")
		for i, lamp := range t.Lamps {
			last := -1.0
			for at, level := range lamp.Wave.Steps() {
				if level != last {
					_, _ = fmt.Fprintf(out, "%d,%.9f,%g\n", i+1, float64(at), level)
				}
				last = level
			}
			_, _ = fmt.Fprintf(out, "%d,%.9f,0\n", i+1, float64(lamp.Wave.End()))
		}
		return out.Flush()
	}
	if float64(rate)*float64(end) > mostRows {
		return fmt.Errorf("%v at %v is over the limit of %.0f rows", end, rate, mostRows)
	}
	_, _ = out.WriteString("time")
	for i := range t.Lamps {
		_, _ = fmt.Fprint(out, ",lamp", i+1)
	}
	for k := 0; unit.Seconds(k+1)*rate.Period() <= end*(1+1e-9); k++ {
		at := unit.Seconds(k) * rate.Period()
		_, _ = fmt.Fprintf(out, "\n%.9f", float64(at))
		for _, lamp := range t.Lamps {
			_, _ = fmt.Fprintf(out, ",%.0f", lamp.Wave.Mean(at+rate.Period()/2, 0)+1e-6)
		}
	}
	_, _ = out.WriteString("\n")
	return out.Flush()
}
