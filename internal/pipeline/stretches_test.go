package pipeline_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

// lengthened films a case, and passes it through ffmpeg with arguments before and after the input.
func lengthened(t *testing.T, c Case, before, after []string) string {
	Slow(t)
	short, path := filepath.Join(t.TempDir(), "short.mp4"), filepath.Join(t.TempDir(), "long.mp4")
	if err := Must(c.Scenario(t).Build())(t).Scene.Film(t.Context(), short); err != nil {
		t.Fatal(err)
	}
	arguments := slices.Concat([]string{"-v", "error"}, before, []string{"-i", short}, after, []string{path})
	if out, err := exec.CommandContext(t.Context(), "ffmpeg", arguments...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return path
}

// longFilm has over 4320 frames, which is the least that is split. A filmed case is enlarged and played several times.
func longFilm(t *testing.T, c Case) string {
	return lengthened(t, c, []string{"-stream_loop", "-1"}, []string{"-frames:v", "4400", "-vf", "pad=464:256", "-preset", "ultrafast", "-crf", "16"})
}

func summaryOf(r *report.Report) (lines []string) {
	lines = append(lines, fmt.Sprint(r.Video, r.Warnings))
	for _, s := range r.Sources {
		lines = append(lines, fmt.Sprint(s.Mode, s.Box, len(s.Lamps)))
		for _, p := range s.Packets {
			lines = append(lines, fmt.Sprintf("%.2f %s %s %s", float64(p.Start), p.Status, p.ID, p.Payload))
		}
	}
	return lines
}

func TestALongFileGivesTheSameInStretches(t *testing.T) {
	for name, c := range map[string]struct {
		Case
		isSplit bool
	}{
		"a pair of lamps": {Case{Mode: "s2psk", Payload: "c3", Camera: "width=160 height=120 seconds=50 shake=3", Place: "size=11"}, true},
		"a QR transfer":   {Case{Mode: "qr", Payload: "c3a5", Camera: "width=256 height=256 seconds=2"}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := longFilm(t, c.Case)
			whole, split := Must(pipeline.Run(t.Context(), path, pipeline.Options{}))(t), Must(pipeline.InStretches(t.Context(), path, pipeline.Options{Jobs: 2}))(t)
			if (split != nil) != c.isSplit || !whole.Decoded() {
				t.Fatalf("split: %v; decoded: %v", split != nil, whole.Decoded())
			}
			if c.isSplit && !slices.Equal(summaryOf(split), summaryOf(whole)) {
				t.Errorf("in stretches: %q\nin one piece: %q", summaryOf(split), summaryOf(whole))
			}
		})
	}
}
