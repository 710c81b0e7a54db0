package video

import (
	"context"
	"fmt"
	"image"
	"io"
	"math"

	"github.com/occkit/occkit/internal/base/unit"
)

// Options change how a recording is read. The zero value reads all of it.
type Options struct {
	// CaptureRate overrides the rate at which the frames were filmed.
	CaptureRate unit.Hertz
	// From and To keep the frames in that stretch of time. A To of 0 is the end.
	From, To unit.Seconds
	// Fields gives each field of interlaced video as a frame of the full size, with its own time.
	Fields bool
	// Pipes lets the path be a named pipe, or "-" for standard input. Opening one waits for its writer.
	Pipes bool
	// Seek jumps to From, where the file allows it, and does not decode what comes before. A frame's Index is then worked out from its time.
	Seek bool
	// Glances, if set, leaves out all other frames. Open fails with ErrNoGlances where that cannot be done.
	Glances Glances
}

// decoder gives whole frames, with their times as the file plays.
type decoder interface {
	shownSize() image.Point
	newFrame() *Frame
	// read reports whether there was another frame, and firstStamp is what the times are counted from.
	read(*Frame) bool
	firstStamp() unit.Seconds
	// finish gives the complaint about a file that broke midway.
	finish(context.Context) (complaint string, err error)
	close()
}

// Reader gives a recording's frames in order, each once.
type Reader struct {
	Info Info

	ctx     context.Context
	options Options
	in      *input
	plan    *plan
	frames  decoder
	// step is the nominal time between frames as the file plays, which is slowdown times the time at capture.
	step     unit.Seconds
	slowdown float64

	// fields is nil for whole frames. Otherwise woven is the frame whose fields are being given.
	fields *interlacing
	woven  *Frame

	// jumps says that frames are left out, and skipped is about how many have been.
	jumps   bool
	skipped int
	shown   unit.Seconds

	given   int
	latest  unit.Seconds
	ended   error
	damage  string
	growing bool
}

// Open starts reading a video, a still picture or a folder of numbered pictures. Its errors name the path.
// The caller must Close the reader.
func Open(ctx context.Context, path string, options Options) (*Reader, error) {
	in, err := openInput(ctx, path, options.Pipes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r := &Reader{ctx: ctx, options: options, in: in, slowdown: 1}
	if err := r.start(); err != nil {
		r.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (r *Reader) start() (err error) {
	var own *photo
	if r.options.Glances == (Glances{}) {
		own = r.in.decodeHere(r.ctx)
	}
	if own != nil {
		r.frames, r.plan = own, &plan{in: r.in, file: &probed{}}
		r.Info, r.step = Info{Still: true, Frames: 1, Turns: r.in.orientation.Turns(), CaptureRate: r.options.CaptureRate}, defaultRate.Period()
	} else if err := r.startFFmpeg(); err != nil {
		return err
	}
	size := r.frames.shownSize()
	if r.Info.Width, r.Info.Height = size.X, size.Y; r.fields != nil {
		r.woven = r.NewFrame()
	}
	return nil
}

func (r *Reader) startFFmpeg() (err error) {
	early := &headStart{}
	if r.options.Glances == (Glances{}) && (!r.options.Seek || r.options.From == 0) {
		early.start(r.ctx, r.in)
		defer early.abandon()
	}
	if r.plan, err = makePlan(r.ctx, r.in, r.options.CaptureRate); err != nil {
		return err
	}
	if r.options.Fields {
		if r.fields, err = r.plan.interlacing(r.ctx); err != nil {
			return err
		}
	}
	r.takeRates()
	part := r.plan
	if r.options.Glances != (Glances{}) {
		if part, err = part.glancing(r.options.Glances); err != nil {
			return err
		}
	} else if r.options.Seek {
		part = part.seeking(r.options.From * unit.Seconds(r.slowdown))
	}
	frames, err := part.decode(r.ctx, reading, r.fields != nil, early)
	if err == nil {
		r.frames, r.jumps = frames, part != r.plan
	}
	return err
}

func (r *Reader) takeRates() {
	r.Info, r.step = r.plan.info, r.plan.clock.step
	filmed := r.Info.CaptureRate
	if r.fields != nil {
		r.step = r.fields.step
		r.Info.Fields, r.Info.Rate, r.Info.Frames = true, r.step.Rate(), 2*r.Info.Frames
		// The rate of capture counts fields, unless it is just the rate of the file's frames.
		if !near(filmed.Period(), 2*r.step, sameRate) {
			filmed /= 2
		}
	}
	if filmed > 0 {
		r.slowdown = slowdown(r.plan.stamps, r.plan.clock.step, filmed)
	}
}

// Length is the duration that the file claims, at the rate of capture.
func (r *Reader) Length() unit.Seconds { return r.Info.Duration / unit.Seconds(r.slowdown) }

// NewFrame allocates a frame for Read.
func (r *Reader) NewFrame() *Frame { return r.frames.newFrame() }

// Read fills a frame from NewFrame with the next picture. It returns io.EOF after the last, also where the
// file breaks midway: Damage then says so.
func (r *Reader) Read(f *Frame) error {
	for r.ended == nil {
		if !r.next(f) {
			r.ended = r.finish()
			break
		}
		if r.jumps && (r.given == 0 || r.options.Glances.Length > 0 && f.Time-r.shown > r.options.Glances.Length/2) {
			r.skipped = max(r.skipped, int(math.Round(float64(f.Time/r.step)))-r.given)
		}
		r.shown = f.Time
		f.Index, f.Time = r.skipped+r.given, f.Time/unit.Seconds(r.slowdown)
		if r.given++; r.Info.Still {
			// Nobody asks a picture for a second frame, and its damage must be known all the same.
			r.ended = r.finish()
		}
		if r.options.To > 0 && f.Time > r.options.To {
			r.ended = io.EOF
		} else if f.Time >= r.options.From {
			return nil
		}
	}
	return r.ended
}

// next gives the next frame or field, with its time as the file plays.
func (r *Reader) next(f *Frame) bool {
	if r.fields == nil {
		return r.frames.read(f)
	}
	later := r.given%2 == 1
	if !later && !r.frames.read(r.woven) {
		return false
	}
	r.fields.split(f, r.woven, later)
	if f.Time = r.woven.Time; later {
		f.Time += r.step
	}
	if r.given > 0 {
		f.Time = max(f.Time, r.latest+r.step*leastAdvance)
	}
	r.latest = f.Time
	return true
}

// finish works out whether the file ended, broke, or is still being written.
func (r *Reader) finish() error {
	complaint, err := r.frames.finish(r.ctx)
	if err != nil {
		return err
	}
	// A transport stream has no mark at its end, and other files get their length when they are closed.
	unfinished := complaint != "" || r.Info.Duration == 0 && !r.Info.Still || r.plan.file.Format.Name == "mpegts"
	if r.growing = r.in.grows(r.ctx, unfinished); complaint != "" && !r.growing {
		r.damage = fmt.Sprintf("the file is damaged or cut short (%s); %d frames were decoded", complaint, r.given)
	}
	return io.EOF
}

// Damage describes what was wrong with a file that could be read only in part. It is empty until Read returns io.EOF.
func (r *Reader) Damage() string { return r.damage }

// Growing reports whether the file was still being written. It is false until Read returns io.EOF.
func (r *Reader) Growing() bool { return r.growing }

// Close ends ffmpeg and waits for it.
func (r *Reader) Close() {
	if r.frames != nil {
		r.frames.close()
	}
	if r.in != nil {
		r.in.close()
		r.in = nil
	}
}
