package video

import (
	"context"
	"encoding/binary"
	"errors"
	"os"
	"strings"
	"testing"
	"time"
)

// onStandardInput pipes data to this process. With hold, the pipe then stays open.
func onStandardInput(t *testing.T, data []byte, hold bool) {
	from, to, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	usual := os.Stdin
	os.Stdin = from
	t.Cleanup(func() { os.Stdin, _, _ = usual, to.Close(), from.Close() })
	go func() {
		if _, _ = to.Write(data); !hold {
			_ = to.Close()
		}
	}()
}

func TestAPipeGivesWhatItsFileGives(t *testing.T) {
	lit, dark := greyPage(16, 4095, binary.BigEndian), greyPage(16, 0, binary.BigEndian)
	tile := tileOf(t, ",drawbox=0:0:16:16:white:fill")
	paths := []string{fileOf(t, "a.tif", tiffOf(binary.BigEndian, false, lit, dark, lit)), fileOf(t, "a.heic", heicOf([4]hevcTile{tile, tile, tile, tile}))}
	for name, arguments := range map[string]string{
		"a.mkv": "", "a.mp4": "-movflags faststart", "b.mp4": "-movflags frag_keyframe+empty_moov", "a.y4m": "", "a.mjpeg": "",
		"a.ts": "-vf tinterlace=interleave_top,setfield=tff -flags +ilme+ildct -c:v libx264", "a.jpg": "-frames:v 1", "a.png": "-frames:v 1",
	} {
		paths = append(paths, ffmpegMakes(t, name, blinking+" "+arguments))
	}
	for _, path := range paths {
		onStandardInput(t, bytesOf(t, path), false)
		want, got := readAll(t, path, Options{Fields: true}), readAll(t, "-", Options{Fields: true, Pipes: true})
		if got.blinks() != want.blinks() || got.Still != want.Still || got.last.Time != want.last.Time || got.damage != "" {
			t.Errorf("%s: %s until %v, not %s until %v; damage %q", path, got.blinks(), got.last.Time, want.blinks(), want.last.Time, got.damage)
		}
	}
}

func TestWhatAPipeCannotCarryIsExplained(t *testing.T) {
	for want, data := range map[string][]byte{
		"-f matroska -":        bytesOf(t, ffmpegMakes(t, "a.mp4", blinking)),
		"nothing came through": nil,
		"-: not a":             []byte("ffconcat version 1.0\nfile a.mp4\n"),
	} {
		onStandardInput(t, data, false)
		if _, err := Open(t.Context(), "-", Options{Pipes: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestASilentPipeCanBeInterrupted(t *testing.T) {
	for _, data := range [][]byte{nil, bytesOf(t, ffmpegMakes(t, "a.y4m", blinking))} {
		onStandardInput(t, data, true)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		r, err := Open(ctx, "-", Options{Pipes: true})
		for err == nil {
			if err = r.Read(r.NewFrame()); err != nil {
				r.Close()
			}
		}
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("it ended with %v", err)
		}
	}
}

func TestAFileThatIsStillWrittenIsNotCalledDamaged(t *testing.T) {
	whole := bytesOf(t, ffmpegMakes(t, "a.mkv", "-f lavfi -i testsrc=s=64x48:r=10:d=5 -c:v ffv1"))
	path := fileOf(t, "a.mkv", whole[:len(whole)/2])
	r, err := Open(t.Context(), path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err == nil {
		_, err = file.Write(whole[len(whole)/2:][:100])
		err = errors.Join(err, file.Close())
	}
	for err == nil {
		err = r.Read(r.NewFrame())
	}
	if again := readAll(t, path, Options{}); !r.Growing() || r.Damage() != "" || again.growing || again.damage == "" {
		t.Errorf("%v: growing %v with damage %q, and then %v with %q", err, r.Growing(), r.Damage(), again.growing, again.damage)
	}
}
