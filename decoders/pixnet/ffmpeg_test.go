package pixnet_test

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

// TestThroughFFmpegFilters films the transmitter's own file with a camera that shares no code with the simulator.
func TestThroughFFmpegFilters(t *testing.T) {
	Slow(t)
	const headOn, turned = "-72:-56:648:-50:-76:502:644:508", "60:-80:480:0:60:530:480:450"
	gamma := func(power string) string {
		curve := "'pow(val/65535," + power + ")*65535'"
		return "lutrgb=r=" + curve + ":g=" + curve + ":b=" + curve
	}
	for _, c := range []struct {
		mode         decoders.ModeName
		set, corners string
		bytes        int
	}{{"pixnet", smallThesis, turned, 2000}, {"pixnet", smallDense, headOn, 12_000}, {"pixnet3d", smallThesis, turned, 6000}, {"pixnet3d", smallDense, headOn, 14_000}} {
		t.Run(fmt.Sprint(c.mode, " ", c.set), func(t *testing.T) {
			t.Parallel()
			shown, filmed := filepath.Join(t.TempDir(), "shown.mkv"), filepath.Join(t.TempDir(), "filmed.mp4")
			sender := synth.Transmitter{Mode: c.mode, Settings: strings.Fields(c.set)}
			sender.Payload = Value(noise(c.bytes))
			if err := synth.Transmit(t.Context(), &sender, shown); err != nil {
				t.Fatal(err)
			}
			sent := Must(sender.Modulate(0))(t).Screen
			stated := Must(exec.CommandContext(t.Context(), "ffprobe", "-v", "error", "-show_entries", "stream=r_frame_rate:format=duration", "-of", "csv=p=0", shown).Output())(t)
			var rate, seconds float64
			if _, _ = fmt.Sscanf(string(stated), "%f/1\n%f", &rate, &seconds); rate != float64(sent.Rate) || math.Abs(seconds*rate-float64(sent.Pictures)) > 0.1 {
				t.Errorf("%d pictures are stated as %q", sent.Pictures, stated)
			}
			filters := []string{
				"format=gbrp", "pad=576:450:(ow-iw)/2:(oh-ih)/2:0xb09070",
				"perspective=" + c.corners + ":sense=destination", "format=gbrp16le", gamma("2.2"), "gblur=sigma=0.9:steps=6",
				"fps=60", "tblend=all_mode=normal:all_opacity=0.45", "trim=start_frame=3", gamma("1/2.2"), "format=gbrp", "noise=alls=3:allf=t", "format=yuv420p",
			}
			frames := fmt.Sprint(sent.Pictures*60/int(sent.Rate) + 8)
			film := exec.CommandContext(t.Context(), "ffmpeg", "-nostdin", "-v", "error", "-stream_loop", "9", "-i", shown,
				"-vf", strings.Join(filters, ","), "-frames:v", frames, "-c:v", "libx264", "-crf", "12", filmed)
			if out, err := film.CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			r := Must(pipeline.Run(t.Context(), filmed, pipeline.Options{}))(t)
			if s := Source(t, r); len(r.Sources) != 1 || s.Mode != c.mode || s.Packets[0].Status != report.OK || !bytes.Equal(s.Packets[0].Data, sender.Payload.Bytes) {
				_ = r.WriteTable(t.Output())
				t.Error("the file did not arrive alone")
			}
		})
	}
}

// TestStoredPictures keeps version 1 of the format readable, since users keep what they have transmitted and filmed.
func TestStoredPictures(t *testing.T) {
	for name, repeats := range map[string]int{"thesis.jpg": 10, "dense.jpg": 10, "dense3d.mp4": 160} {
		r := Must(pipeline.Run(t.Context(), filepath.Join("testdata", name), pipeline.Options{}))(t)
		if p := Source(t, r).Packets; len(p) != 1 || p[0].Text != strings.Repeat("version 1 ", repeats) {
			t.Errorf("%s gives %+v", name, p)
		}
	}
}
