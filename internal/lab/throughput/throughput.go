// Package throughput measures how many payload bits a second a filmed screen delivers, for PixNet and for tiled QR
// symbols, through the simulated camera.
package throughput

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// Condition is a change to the reference channel.
type Condition struct {
	// Angle is in degrees from head on, and Blur the lens's deviation in the camera's pixels.
	Angle, Blur float64
	// Ambient is the room's light that the screen reflects, as a share of its white.
	Ambient float64
	// Distance is in metres, from a screen that is 0.4 m high.
	Distance float64
}

// zoomsUpTo is the distance, in metres, up to which the camera zooms to fill its picture with the screen, as the thesis's
// did. The thesis does not say where its zoom ended; this is three times the reference distance.
const zoomsUpTo = 6

// Reference is the channel unchanged.
var Reference = Condition{Blur: 0.9, Distance: 2}

// Scheme is a way to fill a screen.
type Scheme struct {
	Name string
	// Measure gives the bits a second that arrive from one showing of a screen whose size is like "2560x1600".
	Measure func(ctx context.Context, screen string, c Condition) (float64, error)
}

// Schemes lists PixNet's, then QR with ever larger modules, and last PixNet with larger symbols.
func Schemes() []Scheme {
	return []Scheme{
		{"thesis", pixnet("pixnet", "thesis")}, {"dense", pixnet("pixnet", "dense")},
		{"3D thesis", pixnet("pixnet3d", "thesis")}, {"3D dense", pixnet("pixnet3d", "dense")},
		{"QR 2 px", tiledQR(2)}, {"QR 3 px", tiledQR(3)}, {"QR 5 px", tiledQR(5)},
		{"thesis 121", pixnet("pixnet", "thesis", "symbol-size=121", "prefix=7")},
	}
}

func noise(count int, seed byte) codes.Value {
	data := make([]byte, count)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return codes.ValueOfBytes(data)
}

// stage sets up the reference channel for that many frames. The shutter opens half a frame after the screen changes,
// which is the worst time for 3D.
func stage(mode decoders.ModeName, profile, screen string, c Condition, frames int, more ...string) (*synth.Take, error) {
	// The file is longer than any clip here, so all that is shown is new.
	const fileBytes = 8 << 20
	t := synth.Transmitter{Mode: mode, Settings: append([]string{"profile=" + profile, "screen=" + screen}, more...)}
	// The camera exposes for the screen's white, with the room's light on it.
	t.Payload, t.Tilt, t.Blur, t.Gain, t.Glare = noise(fileBytes, 0), c.Angle, c.Blur, 1/(1+c.Ambient), c.Ambient/(1+c.Ambient)
	s, err := synth.For(t)
	if err != nil {
		return nil, err
	}
	camera := &s.Camera
	if c.Distance > zoomsUpTo {
		const filled = 0.95
		s.Transmitters[0].Size = filled * float64(camera.Height) * zoomsUpTo / c.Distance
	}
	camera.CRF, camera.Ambient, camera.PPM = 12, min(1, camera.Ambient+c.Ambient), 0
	camera.Start, camera.Length = camera.FPS.Period()/2, unit.Seconds(frames)*camera.FPS.Period()
	return s.Build()
}

// withClip films a scene to a file that lasts as long as use runs.
func withClip(ctx context.Context, scene *sim.Scene, use func(path string) error) error {
	folder, err := os.MkdirTemp("", "occkit-throughput-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "clip.mp4")
	if err := scene.Film(ctx, path); err != nil {
		return err
	}
	return use(path)
}

// flatFrames are the camera's frames for two pictures at 30 a second, and burstFrames those for one round of 3D.
const flatFrames, burstFrames = 4, 9

func pixnet(mode decoders.ModeName, profile string, more ...string) func(context.Context, string, Condition) (float64, error) {
	return func(ctx context.Context, screen string, c Condition) (float64, error) {
		frames := flatFrames
		if mode == "pixnet3d" {
			frames = burstFrames
		}
		take, err := stage(mode, profile, screen, c, frames, more...)
		if err != nil {
			return 0, err
		}
		sent, bytes := take.Truth().Sources[0].Sent[0].Payload.Bytes, 0
		err = withClip(ctx, &take.Scene, func(path string) error {
			r, err := pipeline.Run(ctx, path, pipeline.Options{})
			if err == nil {
				bytes, err = arrived(r, sent)
			}
			return err
		})
		return float64(8*bytes) / float64(take.Scene.Camera.Length), err
	}
}

// arrived counts the bytes that a report says are good, and checks those that it gives.
func arrived(r *report.Report, sent []byte) (bytes int, err error) {
	for _, s := range r.Sources {
		for _, p := range s.Packets {
			for _, part := range p.Arrived {
				if p.Data != nil && string(p.Data[part.From:part.To]) != string(sent[part.From:part.To]) {
					return 0, fmt.Errorf("bytes %d to %d arrived wrong", part.From, part.To)
				}
				bytes += part.To - part.From
			}
		}
	}
	return bytes, nil
}

func eachFrame(ctx context.Context, path string, use func(*video.Frame)) error {
	reader, err := video.Open(ctx, path, video.Options{})
	if err != nil {
		return err
	}
	defer reader.Close()
	for frame := reader.NewFrame(); ; use(frame) {
		if err := reader.Read(frame); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
