package pipeline_test

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

// afterSilence films a lamp for 20 s, and holds its first picture for 43 s before that and its last for 60 s after.
func afterSilence(t *testing.T, keyEvery string) string {
	c := Case{Mode: "ufsook", ID: "a7", Camera: "width=160 height=120 seconds=20", Place: "size=11"}
	return lengthened(t, c, nil, []string{"-vf", "tpad=start_duration=43:stop_duration=60:start_mode=clone:stop_mode=clone",
		"-preset", "veryfast", "-crf", "18", "-g", keyEvery, "-sc_threshold", "0"})
}

func TestSkimmingFindsWhatAWholeDecodeDoes(t *testing.T) {
	for name, c := range map[string]struct {
		keyEvery     string
		leastSkipped float64
	}{"key frames every 8 s": {"250", 60}, "too few key frames to skip by": {"1200", 0}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := afterSilence(t, c.keyEvery)
			whole, skimmed := Must(pipeline.Run(t.Context(), path, pipeline.Options{}))(t), Must(pipeline.Run(t.Context(), path, pipeline.Options{Skim: true}))(t)
			want, got := Source(t, whole), Source(t, skimmed)
			if got.GoodPackets() < want.GoodPackets() || want.GoodPackets() < 10 || len(skimmed.Warnings) > 0 {
				t.Fatalf("%d packets and not %d, with %q", got.GoodPackets(), want.GoodPackets(), skimmed.Warnings)
			}
			first := func(s *report.Source) float64 {
				return float64(s.Packets[slices.IndexFunc(s.Packets, func(p report.Packet) bool { return p.Status == report.OK })].Start)
			}
			skipped := 0.0
			for _, s := range skimmed.Skipped {
				if skipped += float64(s.End - s.Start); s.End > 43 && s.Start < 63 {
					t.Errorf("%v was skipped", s)
				}
			}
			if off := first(got) - first(want); off*off > 1e-4 || skipped < c.leastSkipped {
				t.Errorf("the times are %g s off, and %g s were skipped", off, skipped)
			}
		})
	}
}

func TestWhatCannotBeSkimmedIsDecodedWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bare.h264")
	if out, err := exec.CommandContext(t.Context(), "ffmpeg", "-v", "error", "-i", "../../samples/ufsook.mp4", "-c", "copy", path).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if r := Must(pipeline.Run(t.Context(), path, pipeline.Options{Skim: true}))(t); !r.Decoded() || !strings.Contains(strings.Join(r.Warnings, ""), "whole recording was decoded") {
		t.Error(r.Warnings)
	}
}
