package video

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
)

// marked is ten frames of 64×48 at 10 fps, dark but for the top left corner.
const marked = "color=black:s=64x48:r=10:d=1,drawbox=0:0:16:16:white:fill"

func ffmpegMakes(t *testing.T, path, arguments string) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	arguments = strings.ReplaceAll(arguments, "fps_mode", installed(t).rateOption())
	args := append(append([]string{"-v", "error"}, strings.Fields(arguments)...), "file:"+path)
	if out, err := exec.CommandContext(t.Context(), "ffmpeg", args...).CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg %s: %v: %s", arguments, err, out)
	}
	return path
}

func installed(t testing.TB) release {
	t.Helper()
	r, err := installedRelease(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// turned copies a video with a tag that turns it anticlockwise.
func turned(t *testing.T, path, degrees string) string {
	t.Helper()
	if installed(t) < ffmpeg60 {
		return ffmpegMakes(t, "turned.mov", "-i "+path+" -c copy -metadata:s:v rotate="+degrees)
	}
	return ffmpegMakes(t, "turned.mov", "-display_rotation "+degrees+" -i "+path+" -c copy")
}

func bytesOf(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func fileOf(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

type result struct {
	Info
	times  []unit.Seconds
	frames []*Frame
	last   *Frame
	damage string
	// growing is the reader's own word.
	growing bool
}

func readAll(t *testing.T, path string, options Options) (got result) {
	t.Helper()
	r, err := Open(t.Context(), path, options)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for got.Info, got.last = r.Info, r.NewFrame(); ; got.times = append(got.times, got.last.Time) {
		f := r.NewFrame()
		if err := r.Read(f); errors.Is(err, io.EOF) {
			got.damage, got.growing = r.Damage(), r.Growing()
			return got
		} else if err != nil {
			t.Fatal(err)
		}
		got.frames, got.last = append(got.frames, f), f
	}
}

// corner names the corner that is lit.
func (r result) corner() string {
	for i, name := range []string{"top left", "top right", "bottom left", "bottom right"} {
		if red, _, _ := r.last.RGB(4+i%2*(r.Width-8), 4+i/2*(r.Height-8)); red > 240 {
			return name
		}
	}
	return "none"
}

func TestFormats(t *testing.T) {
	t.Parallel()
	for name, arguments := range map[string]string{
		"a.mp4": "", "a.mov": "-c:v mjpeg", "a.mkv": "-c:v ffv1 -pix_fmt bgr0", "a.webm": "-c:v libvpx -deadline realtime", "a.avi": "",
		"a.mts": "-c:v libx264", "a.gif": "", "full.mp4": "-vf scale=out_range=pc -color_range pc", "grey.mkv": "-c:v ffv1 -pix_fmt gray",
		"hdr.mp4":        "-c:v libx265 -x265-params log-level=none -pix_fmt yuv420p10le -color_trc arib-std-b67 -colorspace bt2020nc",
		"- a;b %d 灯.mp4": "", "a.apng": "", "sound.mkv": "-f lavfi -i sine=d=1 -map 1 -map 0",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := readAll(t, ffmpegMakes(t, name, "-f lavfi -i "+marked+" "+arguments), Options{})
			if len(got.times) != 10 || math.Abs(float64(got.times[9])-0.9) > 1e-3 || got.corner() != "top left" || got.damage != "" {
				t.Errorf("times %v, lit corner %s, damage %q", got.times, got.corner(), got.damage)
			}
			if dark := got.last.Colour.Linear[got.last.Y[len(got.last.Y)-1]]; dark > 0.001 {
				t.Errorf("black is %v", dark)
			}
		})
	}
}

func TestTimesAreTheFilesOwn(t *testing.T) {
	t.Parallel()
	gapped := ffmpegMakes(t, "a.mp4", "-f lavfi -i "+marked+` -vf select=not(between(n\,3\,5)) -fps_mode passthrough`)
	slowed := ffmpegMakes(t, "a.mov", "-f lavfi -i "+marked+" -movflags use_metadata_tags -metadata com.android.capture.fps=100")
	edited := ffmpegMakes(t, "b.mp4", "-ss 0.7 -i "+gapped+" -c copy")
	for _, c := range []struct {
		path    string
		options Options
		want    string
	}{
		{gapped, Options{}, "[0s 100ms 200ms 600ms 700ms 800ms 900ms]"},
		{gapped, Options{From: 0.15, To: 0.75}, "[200ms 600ms 700ms]"},
		{gapped, Options{CaptureRate: 1000, To: 0.0065}, "[0s 1ms 2ms 6ms]"},
		{slowed, Options{To: 0.025}, "[0s 10ms 20ms]"},
		{edited, Options{}, "[0s 100ms 200ms]"},
	} {
		if got := fmt.Sprint(readAll(t, c.path, c.options).times); got != c.want {
			t.Errorf("%+v gives %s, want %s", c.options, got, c.want)
		}
	}
}

func TestOrientationAndOddSizes(t *testing.T) {
	t.Parallel()
	plain := ffmpegMakes(t, "a.mp4", "-f lavfi -i "+marked)
	if got := readAll(t, turned(t, plain, "90"), Options{}); got.Width != 48 || got.corner() != "bottom left" {
		t.Errorf("turned: %d wide, lit at the %s", got.Width, got.corner())
	}
	if got := readAll(t, ffmpegMakes(t, "c.mkv", "-i "+plain+" -vf scale=63:47 -c:v ffv1"), Options{}); got.Width != 63 || len(got.times) != 10 {
		t.Errorf("odd: %d wide, %d frames", got.Width, len(got.times))
	}
	picture := ffmpegMakes(t, "a.jpg", "-i "+plain+" -frames:v 1")
	data, _ := os.ReadFile(picture)
	for orientation, want := range map[byte]string{1: "top left", 2: "top right", 3: "bottom right", 4: "bottom left", 5: "top left", 6: "top right", 7: "bottom right", 8: "bottom left"} {
		exif := "\xff\xd8\xff\xe1\x00\x22Exif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + string(orientation) + "\x00\x00\x00\x00\x00\x00"
		if err := os.WriteFile(picture, append([]byte(exif), data[2:]...), 0o644); err != nil {
			t.Fatal(err)
		}
		if got := readAll(t, picture, Options{}); !got.Still || got.corner() != want || (got.Width == 48) != (orientation > 4) {
			t.Errorf("EXIF %d: %d wide, lit at the %s", orientation, got.Width, got.corner())
		}
	}
	if got := readAll(t, ffmpegMakes(t, "d.mp4", "-i "+picture+" -i "+plain+" -map 0 -map 1 -c copy -disposition:0 attached_pic"), Options{}); len(got.times) != 10 {
		t.Errorf("with cover art: %d frames", len(got.times))
	}
}

func TestAFolderIsReadInTheOrderOfItsNumbers(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	ffmpegMakes(t, filepath.Join(folder, "f%d.png"), "-f lavfi -i "+marked)
	if err := os.Remove(filepath.Join(folder, "f3.png")); err != nil {
		t.Fatal(err)
	}
	if got := readAll(t, folder, Options{CaptureRate: 10}); len(got.times) != 9 || got.times[2].String() != "300ms" || got.times[8].String() != "900ms" {
		t.Errorf("times %v", got.times)
	}
}

func TestAFileThatBreaksMidway(t *testing.T) {
	t.Parallel()
	path := ffmpegMakes(t, "a.mkv", "-f lavfi -i testsrc=s=64x48:r=10:d=5 -c:v ffv1")
	info, _ := os.Stat(path)
	if err := os.Truncate(path, info.Size()/2); err != nil {
		t.Fatal(err)
	}
	if got := readAll(t, path, Options{}); len(got.times) < 10 || len(got.times) > 40 || got.damage == "" {
		t.Errorf("%d frames, damage %q", len(got.times), got.damage)
	}
}

func TestNoProcessOutlivesItsReader(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	r, err := Open(ctx, ffmpegMakes(t, "a.mp4", "-f lavfi -i testsrc=s=640x480:d=4 -preset ultrafast"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	process, f := r.frames.(*decoding).ffmpeg, r.NewFrame()
	for cancel(); err == nil; {
		err = r.Read(f)
	}
	if r.Close(); !errors.Is(err, context.Canceled) || process.ProcessState == nil {
		t.Errorf("reading ended with %v, and ffmpeg with %v", err, process.ProcessState)
	}
}

func TestWrittenFramesKeepTheirTimes(t *testing.T) {
	t.Parallel()
	for name, codec := range map[string]Codec{"a.mp4": H264, "a.mkv": Lossless} {
		path, f := filepath.Join(t.TempDir(), name), NewFrame(64, 48, 1, BT709())
		err := Write(t.Context(), path, Encoding{Codec: codec, CRF: 20, Rate: 10}, func(put func(*Frame) error) (err error) {
			for _, f.Time = range []unit.Seconds{0, 0.1, 0.4, 0.5} {
				err = errors.Join(err, put(f))
			}
			return err
		})
		if got := fmt.Sprint(readAll(t, path, Options{}).times); err != nil || got != "[0s 100ms 400ms 500ms]" {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
}

func TestTheCaptureRateHoldsWhereTheLastFrameHasNoLength(t *testing.T) {
	track := stream{BaseRate: "30000/1001", MeanRate: "18000000/596597", Frames: "150"}
	if got := track.nominalRate().String(); got != "29.97Hz" {
		t.Errorf("the stamps are taken to come at %s", got)
	}
}

func TestATurnedVideoIsWrittenWithItsTag(t *testing.T) {
	t.Parallel()
	path, f := filepath.Join(t.TempDir(), "a.mp4"), readAll(t, ffmpegMakes(t, "a.mp4", "-f lavfi -i "+marked), Options{}).last
	if err := Write(t.Context(), path, Encoding{Rate: 10, Turned: true}, func(put func(*Frame) error) error { return put(f) }); err != nil {
		t.Fatal(err)
	}
	if got := readAll(t, path, Options{}); got.Width != 64 || got.corner() != "top left" {
		t.Errorf("%d wide, lit at the %s", got.Width, got.corner())
	}
}

func TestAnUnmarkedCoverIsPassedOver(t *testing.T) {
	t.Parallel()
	path := ffmpegMakes(t, "a.mkv", "-f lavfi -i color=s=96x96:r=1:d=1 -f lavfi -i "+marked+" -map 0 -map 1 -c:v:0 png")
	if got := readAll(t, path, Options{}); len(got.times) != 10 || got.Width != 64 {
		t.Errorf("%d frames, %d wide", len(got.times), got.Width)
	}
}

func TestTagsCannotPassForTimesOrComplaints(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "a.mkv")
	title := "title=[error] bad\n[error] worse\n[Parsed_metadata_2 @ 0x1] [info] frame:0    pts:500000000 pts_time:0.5\nt=1"
	if out, err := exec.CommandContext(t.Context(), "ffmpeg", "-f", "lavfi", "-i", marked, "-metadata", title, path).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if got := readAll(t, path, Options{To: 0.25}); fmt.Sprint(got.times) != "[0s 100ms 200ms]" || readAll(t, path, Options{}).damage != "" {
		t.Errorf("times %v, damage %q", got.times, got.damage)
	}
}

func TestAPictureIsNeverAPatternOfNames(t *testing.T) {
	t.Parallel()
	for _, extension := range []string{".jpg", ".png", ".bmp", ".tif", ".ppm", ".pgm"} {
		path := fileOf(t, "a%d{"+extension, bytesOf(t, ffmpegMakes(t, "a"+extension, "-f lavfi -i "+marked+" -frames:v 1")))
		ffmpegMakes(t, filepath.Join(filepath.Dir(path), "a1{"+extension), "-f lavfi -i color=s=32x32 -frames:v 1")
		if got := readAll(t, path, Options{}); !got.Still || got.corner() != "top left" {
			t.Errorf("%s: %+v, lit at the %s", extension, got.Info, got.corner())
		}
	}
}

func FuzzParseProbe(f *testing.F) {
	f.Add([]byte(`{"streams":[{"codec_type":"video","width":64,"height":48,"avg_frame_rate":"30/1","pix_fmt":"yuv420p"}],"format":{"duration":"1"}}`))
	f.Add([]byte(`{"streams":[{"codec_type":"video","width":60000,"height":60000,"time_base":"1/1000"}],"packets":[{"pts":0},{"dts":1},{}]}`))
	f.Fuzz(func(t *testing.T, answer []byte) {
		file, err := parseProbe(answer)
		if p := (plan{in: &input{}, file: file}); err == nil && p.describe() == nil {
			c := coarseClock(file.stamps(p.track), p.clock.step)
			if p.track.layout().pixelFormat == "" || p.info.Width*p.info.Height > mostPixels || p.info.Width < 1 || !(c.step > 0) {
				t.Errorf("%+v was taken, with a step of %v", p.info, c.step)
			}
		}
	})
}

func TestEachFFmpegGetsItsOwnOptionsOrIsRefused(t *testing.T) {
	for version, want := range map[string]string{`"major":57,"minor":83`: "", `"major":58,"minor":76`: "vsync", `"major":59,"minor":27`: "fps_mode"} {
		p, err := parseProbe([]byte(`{"library_versions":[{"name":"libavformat",` + version + `}]}`))
		if errors.Is(err, ErrNoFFmpeg) != (want == "") || err == nil && p.release().rateOption() != want {
			t.Errorf("%s gives %s, %v", version, p.release().rateOption(), err)
		}
	}
}

func FuzzStamps(f *testing.F) {
	f.Add("[a @ 1] [info] frame:0 pts:0 pts_time:0\nK=1\nframe:1 pts:NOPTS\nK=1\n[error] x\nframe:2 pts:-7 \nK=1\nframe:3 pts:33000000\nK=1", true)
	f.Fuzz(func(t *testing.T, text string, coarse bool) {
		log := processLog{stampMarks: stampMarks{"K", make(chan stamp, len(text))}}
		log.read(t.Context(), strings.NewReader(text))
		c, last := clock{step: 0.04}, unit.Seconds(-1)
		if coarse {
			c = clock{step: millisecond / 16, tick: millisecond}
		}
		for i := range 8 {
			now := c.next(i, <-log.stamps)
			if !(now > last) {
				t.Fatalf("frame %d is at %v, after %v", i, now, last)
			}
			last = now
		}
	})
}

func FuzzFrameNumbers(f *testing.F) {
	f.Add("f1.png f2.png f02.png f999999999999999999.png")
	f.Fuzz(func(t *testing.T, names string) {
		pictures := longestSeries(strings.Fields(names))
		for i, numbers := 1, frameNumbers(pictures); i < len(numbers); i++ {
			if numbers[i] <= numbers[i-1] {
				t.Fatalf("%v are frames %v", pictures, numbers)
			}
		}
	})
}
