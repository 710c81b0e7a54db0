package video

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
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

	// filters and options go to ffmpeg after the others.
	filters string
	options ffmpeg.KwArgs
}

// Write makes a video, or a picture if path is named like one, of the frames that fill puts. They must all
// have one size and format. Nothing is at path until all has gone well.
func Write(ctx context.Context, path string, e Encoding, fill func(put func(*Frame) error) error) error {
	if !e.Turned {
		return write(ctx, path, e, fill, nil)
	}
	// ffmpeg 5 writes a rotation tag only when it copies the stream.
	return write(ctx, path, e, fill, func(from, to string) error {
		after := ffmpeg.KwArgs{"c": "copy", "metadata:s:v:0": "rotate=270"}
		return run(newProcess(ctx, "ffmpeg", ffmpeg.Input("file:"+from).Output("file:"+to, after).OverWriteOutput().GetArgs()))
	})
}

// write passes the encoded file through remux, if there is one.
func write(ctx context.Context, path string, e Encoding, fill func(put func(*Frame) error) error, remux func(from, to string) error) error {
	return atomicfile.Produce(path, func(temporary string) error {
		w := &writer{ctx: ctx, path: temporary, encoding: e}
		if remux != nil {
			w.path += ".mp4"
			defer os.Remove(w.path)
		}
		err := w.finish(fill(w.put))
		if err == nil && remux != nil {
			err = remux(w.path, temporary)
		}
		if err != nil {
			return fmt.Errorf("cannot write %s: %s", path, strings.ReplaceAll(err.Error(), "file:"+w.path, path))
		}
		return nil
	})
}

// writer hands ffmpeg raw frames in IVF, the simplest container that gives each frame its own timestamp.
type writer struct {
	ctx      context.Context
	path     string
	encoding Encoding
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
	header := binary.LittleEndian.AppendUint32(make([]byte, 0, 12), uint32(len(f.data)))
	if _, err := w.pipe.Write(binary.LittleEndian.AppendUint64(header, uint64(w.last))); err != nil {
		return io.ErrClosedPipe
	}
	if _, err := w.pipe.Write(f.data); err != nil {
		return io.ErrClosedPipe
	}
	return nil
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
	fourCC := [2][4]byte{{'I', '4', '4', '4'}, {'I', '4', '2', '0'}}[f.ChromaShift]
	return binary.Write(out, binary.LittleEndian, struct {
		Magic                      [4]byte
		Version, Length            uint16
		Format                     [4]byte
		Width, Height              uint16
		Ticks, Per, Frames, Unused uint32
	}{[4]byte{'D', 'K', 'I', 'F'}, 0, 32, fourCC, uint16(f.Width), uint16(f.Height), uint32(w.ticks), 1, 0, 0})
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
	after := ffmpeg.KwArgs{"fps_mode": "passthrough", "enc_time_base": fmt.Sprint("1/", w.ticks)}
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
	if w.encoding.Turned {
		filters += ",transpose=cclock"
	}
	after["vf"] = filters + w.encoding.filters
	maps.Copy(after, w.encoding.options)
	before := ffmpeg.KwArgs{"f": "ivf", "probesize": 32}
	return ffmpeg.Input("pipe:0", before).Output("file:"+w.path, after).OverWriteOutput().GetArgs()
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

func run(p *process) error {
	if err := p.start(); err != nil {
		return err
	}
	if err := p.Wait(); err != nil {
		return fmt.Errorf("%s (%w)", p.log.first(), err)
	}
	return nil
}
