package video

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/unit"
)

// Options change how a recording is read. The zero value reads all of it.
type Options struct {
	// CaptureRate overrides the rate at which the frames were filmed.
	CaptureRate unit.Hertz
	// From and To keep the frames in that stretch of time. A To of 0 is the end.
	From, To unit.Seconds
}

// Reader gives a recording's frames in order, each once.
type Reader struct {
	Info Info

	ctx     context.Context
	stop    context.CancelFunc
	options Options
	in      *input
	ffmpeg  *process
	pixels  *os.File
	stamps  *os.File
	clock   clock

	chromaShift int
	colour      *Colour
	decoded     int
	ended       error
	damage      string
}

// defaultRate is assumed for pictures that carry no times.
const defaultRate unit.Hertz = 30

// Open starts reading a video, a still picture or a folder of numbered pictures. Its errors name the path.
// The caller must Close the reader.
func Open(ctx context.Context, path string, options Options) (*Reader, error) {
	in, err := openInput(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r := &Reader{options: options, in: in}
	r.ctx, r.stop = context.WithCancel(ctx)
	if err := r.start(); err != nil {
		r.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (r *Reader) start() error {
	answer, err := runProbe(r.ctx, r.in)
	if err != nil {
		return err
	}
	var track stream
	if r.Info, track, err = parseProbe(answer); err != nil {
		return err
	}
	nominal := cmp.Or(track.nominalRate(), defaultRate)
	if n := len(r.in.numbers); n > 0 {
		nominal = defaultRate
		r.Info.Rate, r.Info.Frames, r.Info.Still, r.Info.Pictures = nominal, n, n == 1, true
		r.Info.Duration = unit.Seconds(r.in.numbers[n-1]+1) * nominal.Period()
	}
	r.Info.CaptureRate = cmp.Or(r.options.CaptureRate, r.Info.CaptureRate)
	r.clock = clock{numbers: r.in.numbers, step: nominal.Period(), scale: unit.Seconds(nominal / cmp.Or(r.Info.CaptureRate, nominal))}
	if err := r.launch(r.arguments(track)); err != nil {
		return err
	}
	header, err := readLine(r.pixels)
	if err != nil {
		return r.finish(true)
	}
	// The stream's own header has the size after every rotation, EXIF's included.
	if _, err := fmt.Sscanf(header, "YUV4MPEG2 W%d H%d", &r.Info.Width, &r.Info.Height); err != nil {
		return fmt.Errorf("ffmpeg's output is unreadable: %w", err)
	}
	return nil
}

// stampFilters print each frame's timestamp in nanoseconds to descriptor 4, then hand on even stamps that no muxer refuses.
const stampFilters = `settb=1/1000000000,metadata=mode=add:key=t:value=1,` +
	`metadata=mode=print:key=t:direct=1:file='pipe\:4',settb=1/25,setpts=N`

func (r *Reader) arguments(track stream) []string {
	url, before := r.in.arguments()
	var pixelFormat, scaleOptions string
	pixelFormat, scaleOptions, r.chromaShift, r.colour = track.output()
	after := ffmpeg.KwArgs{
		"fps_mode": "passthrough", "enc_time_base": "1/25", "f": "yuv4mpegpipe", "pix_fmt": pixelFormat,
		"vf": stampFilters + ",setfield=prog,scale=flags=bilinear" + scaleOptions, "filter_threads": 1,
	}
	if r.Info.Still {
		after["frames:v"] = 1
	}
	return append([]string{"-nostdin"}, ffmpeg.Input(url, before).Get(strconv.Itoa(track.Index)).Output("pipe:1", after).GetArgs()...)
}

func (r *Reader) launch(args []string) (err error) {
	var pixelsOut, stampsOut *os.File
	if r.pixels, pixelsOut, err = pixelPipe(); err != nil {
		return err
	}
	defer pixelsOut.Close()
	if r.stamps, stampsOut, err = os.Pipe(); err != nil {
		return err
	}
	defer stampsOut.Close()
	widenPipe(r.stamps)
	p := newProcess(r.ctx, "ffmpeg", args)
	p.Stdout, p.ExtraFiles = pixelsOut, []*os.File{r.in.file, stampsOut}
	if err := p.start(); err != nil {
		return err
	}
	r.ffmpeg, r.clock.lines = p, bufio.NewScanner(r.stamps)
	return nil
}

// readLine takes no byte past the newline, so that frames can be read straight into their planes.
func readLine(from io.Reader) (string, error) {
	var line strings.Builder
	for b := []byte{0}; ; line.WriteByte(b[0]) {
		if _, err := io.ReadFull(from, b); err != nil || b[0] == '\n' {
			return line.String(), err
		}
	}
}

// NewFrame allocates a frame for Read.
func (r *Reader) NewFrame() *Frame {
	return NewFrame(r.Info.Width, r.Info.Height, r.chromaShift, r.colour)
}

// Read fills a frame from NewFrame with the next picture. It returns io.EOF after the last, also where the
// file breaks midway: Damage then says so.
func (r *Reader) Read(f *Frame) error {
	for r.ended == nil {
		_, err := io.ReadFull(r.pixels, f.data[:min(len("FRAME\n"), len(f.data))])
		if rest := len("FRAME\n") - len(f.data); err == nil && rest > 0 {
			_, err = io.CopyN(io.Discard, r.pixels, int64(rest))
		}
		if err == nil {
			_, err = io.ReadFull(r.pixels, f.data)
		}
		if err != nil {
			r.ended = r.finish(r.decoded == 0)
			break
		}
		f.Index, f.Time = r.decoded, r.clock.next(r.decoded)
		r.decoded++
		if r.options.To > 0 && f.Time > r.options.To {
			r.ended = io.EOF
		} else if f.Time >= r.options.From {
			return nil
		}
	}
	return r.ended
}

// finish waits for ffmpeg and works out whether the file ended or broke.
func (r *Reader) finish(empty bool) error {
	err := r.ffmpeg.Wait()
	cause := r.ffmpeg.log.first()
	r.ffmpeg = nil
	if cause == "" && err != nil {
		cause = "ffmpeg stopped: " + err.Error()
	}
	switch {
	case r.ctx.Err() != nil:
		return context.Cause(r.ctx)
	case empty && cause == "":
		return errors.New("no frame could be decoded")
	case empty:
		return fmt.Errorf("no frame could be decoded (%s)", cause)
	case cause != "":
		r.damage = fmt.Sprintf("the file is damaged or cut short (%s); %d frames were decoded", cause, r.decoded)
	}
	return io.EOF
}

// Damage describes what was wrong with a file that could be read only in part. It is empty until Read returns io.EOF.
func (r *Reader) Damage() string { return r.damage }

// Close ends ffmpeg and waits for it.
func (r *Reader) Close() {
	r.stop()
	if r.ffmpeg != nil {
		_ = r.ffmpeg.Wait()
		r.ffmpeg = nil
	}
	_, _ = r.pixels.Close(), r.stamps.Close()
	r.in.close()
}
