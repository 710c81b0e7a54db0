package video

import (
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/unit"
)

// Codec is a way to compress video.
type Codec string

// The codecs. Lossless is FFV1, which needs a .mkv file.
const (
	H264     Codec = "h264"
	HEVC10   Codec = "hevc10"
	Lossless Codec = "lossless"
)

// Encoding says how Write compresses.
type Encoding struct {
	Codec Codec
	CRF   int
	// Rate is the nominal rate. Each frame still keeps its own Time.
	Rate unit.Hertz
	// Turned stores the picture on its side with a rotation tag, as a phone held upright does.
	Turned bool

	steady bool
	// filters and options go to ffmpeg after the others.
	filters string
	options ffmpeg.KwArgs
}

// Steady is the encoding for frames that come at exactly its Rate. The file then states that rate, and its last frame
// lasts as long as the others, which a file that is played in a loop needs.
func (e Encoding) Steady() Encoding {
	e.steady = true
	return e
}

// Write makes a video, or a picture if path is named like one, of the frames that fill puts. They must all
// have one size and format. Nothing is at path until all has gone well.
func Write(ctx context.Context, path string, e Encoding, fill func(put func(*Frame) error) error) error {
	if !e.Turned {
		return write(ctx, path, e, fill, nil)
	}
	// ffmpeg writes a rotation tag only when it copies the stream.
	return write(ctx, path, e, fill, func(r release, from, to string) error {
		before, after := ffmpeg.KwArgs{"display_rotation": -90}, ffmpeg.KwArgs{"c": "copy"}
		if r < ffmpeg60 {
			before, after["metadata:s:v:0"] = nil, "rotate=270"
		}
		return newProcess(ctx, "ffmpeg", ffmpeg.Input("file:"+from, before).Output("file:"+to, after).OverWriteOutput().GetArgs()).run()
	})
}

// write passes the encoded file through remux, if there is one.
func write(ctx context.Context, path string, e Encoding, fill func(put func(*Frame) error) error, remux func(r release, from, to string) error) error {
	installed, err := installedRelease(ctx)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.Produce(path, func(temporary string) error {
		w := &writer{ctx: ctx, path: temporary, encoding: e, release: installed}
		if remux != nil {
			w.path += ".mp4"
			defer os.Remove(w.path)
		}
		err := w.finish(fill(w.put))
		if err == nil && remux != nil {
			err = remux(installed, w.path, temporary)
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %s", path, strings.ReplaceAll(err.Error(), "file:"+w.path, path))
		}
		return nil
	})
}

// writer hands ffmpeg raw frames, each with its own timestamp.
type writer struct {
	ctx      context.Context
	path     string
	encoding Encoding
	release  release
	ffmpeg   *process
	pipe     *os.File
	ticks    int
	last     int64
}

func (w *writer) put(f *Frame) error {
	if w.ffmpeg == nil {
		if err := w.start(f); err != nil {
			return err
		}
	}
	w.last = max(w.last+1, int64(math.Round(float64(f.Time)*float64(w.ticks))))
	return writeIVFFrame(quietPipe{w.pipe}, f.data, w.last)
}

func (w *writer) start(f *Frame) error {
	// 120000 holds both 30 and 30000/1001 frames a second exactly.
	w.ticks, w.last = 120_000, -1
	if w.encoding.Rate > 240 {
		w.ticks = 40 * int(math.Round(float64(w.encoding.Rate)))
	}
	in, out, err := os.Pipe()
	if err != nil {
		return err
	}
	defer in.Close()
	widenPipe(out)
	p := newProcess(w.ctx, "ffmpeg", w.arguments(f))
	p.Stdin = in
	if err := p.start(); err != nil {
		_ = out.Close()
		return err
	}
	w.ffmpeg, w.pipe = p, out
	return writeIVFHeader(quietPipe{out}, [2]string{"I444", "I420"}[f.ChromaShift], image.Pt(f.Width, f.Height), w.ticks)
}

// IsPicture reports whether a path is named like a still picture that Write can make.
func IsPicture(path string) bool {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png", ".jpg", ".jpeg", ".bmp":
		return true
	}
	return false
}

func (w *writer) arguments(f *Frame) []string {
	colourRange := "tv"
	if f.Colour.Black == 0 {
		colourRange = "pc"
	}
	filters := fmt.Sprintf("setparams=range=%s:colorspace=%s", colourRange, f.Colour.matrix)
	after := ffmpeg.KwArgs{w.release.rateOption(): "passthrough", "enc_time_base": fmt.Sprint("1/", w.ticks)}
	if w.encoding.steady {
		after = ffmpeg.KwArgs{w.release.rateOption(): "cfr", "r": fmt.Sprint(float64(w.encoding.Rate))}
	}
	switch e := w.encoding; {
	case IsPicture(w.path):
		maps.Copy(after, ffmpeg.KwArgs{"update": 1, "q:v": 2})
	case e.Codec == Lossless:
		after["c:v"] = "ffv1"
	case e.Codec == HEVC10:
		maps.Copy(after, ffmpeg.KwArgs{"c:v": "libx265", "pix_fmt": "yuv420p10le", "preset": "ultrafast", "crf": e.CRF,
			"x265-params": fmt.Sprintf("log-level=error:fps=%.3f", float64(e.Rate))})
	default:
		maps.Copy(after, ffmpeg.KwArgs{"c:v": "libx264", "pix_fmt": "yuv420p", "preset": "veryfast", "crf": e.CRF,
			"x264-params": fmt.Sprintf("force-cfr=1:fps=%.3f", float64(e.Rate))})
	}
	if extension := strings.ToLower(filepath.Ext(w.path)); w.release < ffmpeg51 && slices.Contains([]string{".mp4", ".m4v", ".mov"}, extension) {
		// Older releases give the last frame no length, and their edit list then cuts it off.
		after["use_editlist"] = 0
	}
	if w.encoding.Turned {
		filters += ",transpose=cclock"
	}
	after["vf"] = filters + w.encoding.filters
	maps.Copy(after, w.encoding.options)
	before := ffmpeg.KwArgs{"f": "ivf", "probesize": leastProbeBytes}
	return ffmpeg.Input(standardInputURL, before).Output("file:"+w.path, after).OverWriteOutput().GetArgs()
}

// finish prefers ffmpeg's own complaint to the broken pipe that it causes.
func (w *writer) finish(cause error) error {
	if w.ffmpeg == nil {
		if cause == nil {
			return fmt.Errorf("there are no frames")
		}
		return cause
	}
	_ = w.pipe.Close()
	switch err := w.ffmpeg.Wait(); {
	case w.ctx.Err() != nil:
		return context.Cause(w.ctx)
	case err != nil:
		return fmt.Errorf("%s (%w)", w.ffmpeg.log.first(), err)
	}
	return cause
}
