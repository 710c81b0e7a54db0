//go:build unix

package pixnet_test

import (
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/pixnet"
	"github.com/occkit/occkit/extract/panel"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/video"
)

func newFollower(f *video.Frame) *panel.Follower {
	reader := pixnet.Mode.New().(decoders.PanelReader)
	return panel.NewFollower(decoders.Box{W: float64(f.Width), H: float64(f.Height)}, func() decoders.PanelSession { return reader.NewPanelSession(false) })
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// reportCPU adds the time of all cores together, which a busy machine changes far less than the clock's.
func reportCPU(b *testing.B, start time.Duration) {
	b.ReportMetric((cpuTime()-start).Seconds()*1000/float64(b.N), "cpu-ms/op")
}

// BenchmarkReceive4K is the dearest frame there is: a clean one of the reference channel, to a receiver that has yet
// to find the screen, its grid and its format, and wants every block.
func BenchmarkReceive4K(b *testing.B) {
	for _, c := range []struct {
		name, profile, place string
		bytes                int
	}{{"thesis", "thesis", "", 34_000}, {"thesis at 60°", "thesis", "tilt=60", 34_000}, {"dense", "dense", "", 165_000}} {
		b.Run(c.name, func(b *testing.B) {
			s := (&Case{Mode: "pixnet", Payload: noise(c.bytes), Set: "profile=" + c.profile, Camera: "crf=12 seconds=1/60", Place: c.place}).Scenario(b)
			path := filepath.Join(b.TempDir(), "frame.mp4")
			if err := Must(s.Build())(b).Scene.Film(b.Context(), path); err != nil {
				b.Fatal(err)
			}
			reader := Must(video.Open(b.Context(), path, video.Options{}))(b)
			defer reader.Close()
			frame := reader.NewFrame()
			if err := reader.Read(frame); err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			defer reportCPU(b, cpuTime())
			for b.Loop() {
				f := newFollower(frame)
				f.Add(frame)
				if found := f.Finish(); len(found) != 1 || len(found[0].Packets) != 1 || !found[0].Packets[0].OK() {
					b.Fatal("the file did not arrive")
				}
			}
		})
	}
}

// BenchmarkSearch1080p is what every frame of a recording without PixNet costs.
func BenchmarkSearch1080p(b *testing.B) {
	for name, chroma := range map[string]byte{"grey": 128, "all green": 90} {
		b.Run(name, func(b *testing.B) {
			frame := video.NewFrame(1920, 1080, 1, video.BT709())
			for i := range frame.U {
				frame.U[i], frame.V[i] = chroma, chroma
			}
			defer reportCPU(b, cpuTime())
			for f := newFollower(frame); b.Loop(); {
				f.Add(frame)
			}
		})
	}
}
