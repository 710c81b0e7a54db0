package video

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
)

// decoding is one run of ffmpeg that gives whole frames, with their times as the file plays.
type decoding struct {
	layout
	size   image.Point
	ffmpeg *process
	pixels *os.File
	clock  clock
	count  int
}

// process is a run of ffmpeg that writes each of the track's frames once to its standard output.
func (p *plan) process(ctx context.Context, why purpose, output ...string) *process {
	after := []string{"-map", "0:v:" + strconv.Itoa(p.file.videoTracksBefore(p.track)), "-" + p.file.release().rateOption(), "passthrough", "-filter_threads", "1"}
	if p.info.Still {
		after = append(after, "-frames:v", "1")
	}
	from := p.in.handover(why, p.track.Codec)
	if p.through != nil {
		from = *p.through
	}
	return processOn(ctx, "ffmpeg", []string{"-nostdin", "-nostats"}, from, append(append(after, output...), "pipe:1"))
}

// decoding is the run that gives the plan's frames. It is not started yet.
func (p *plan) decoding(ctx context.Context, why purpose, interlaced bool, marks stampMarks) *decoding {
	d := &decoding{layout: p.track.layout(), clock: p.clock}
	filters := p.filters(d.layout, interlaced)
	if !p.info.Still {
		filters = append([]string{marks.filters()}, filters...)
	}
	d.ffmpeg = p.process(ctx, why, "-loglevel", "repeat+level+info", "-vf", strings.Join(filters, ","), "-enc_time_base", "1/25", "-f", "yuv4mpegpipe")
	if !p.info.Still {
		d.ffmpeg.log.stampMarks = marks
	}
	return d
}

// decode starts ffmpeg, unless the head start is the very run that is needed, and waits for the size of the frames. The
// caller must close the result.
func (p *plan) decode(ctx context.Context, why purpose, interlaced bool, early *headStart) (d *decoding, err error) {
	if d = early.takeFor(ctx, p, interlaced); d == nil {
		d = p.decoding(ctx, why, interlaced, newStampMarks())
		if d.pixels, err = d.ffmpeg.startPiped(); err != nil {
			return nil, err
		}
	}
	header, err := readLine(d.pixels)
	if err != nil {
		_, err = d.finish(ctx)
	} else if _, err = fmt.Sscanf(header, "YUV4MPEG2 W%d H%d", &d.size.X, &d.size.Y); err != nil {
		// The stream's own header has the size after every rotation.
		err = fmt.Errorf("ffmpeg's output is unreadable: %w", err)
	}
	if err != nil {
		d.close()
		return nil, err
	}
	return d, nil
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

func (d *decoding) shownSize() image.Point { return d.size }

func (d *decoding) firstStamp() unit.Seconds { return d.clock.origin }

func (d *decoding) newFrame() *Frame { return NewFrame(d.size.X, d.size.Y, d.chromaShift, d.colour) }

// read reports whether there was another frame.
func (d *decoding) read(f *Frame) bool {
	var mark [len("FRAME\n")]byte
	_, err := io.ReadFull(d.pixels, mark[:])
	if err == nil {
		_, err = io.ReadFull(d.pixels, f.data)
	}
	if err != nil {
		return false
	}
	var s stamp
	if stamps := d.ffmpeg.log.stamps; stamps != nil {
		s = <-stamps
	}
	if f.Time = d.clock.next(d.count, s); d.count == 0 && d.clock.sought {
		// A decoder that starts in the middle complains until it meets a key frame.
		d.ffmpeg.log.forget()
	}
	d.count++
	return true
}

// finish waits for ffmpeg after its last frame, and gives its complaint if the file broke midway.
func (d *decoding) finish(ctx context.Context) (complaint string, err error) {
	err = d.ffmpeg.Wait()
	if complaint, d.ffmpeg = d.ffmpeg.log.first(), nil; complaint == "" && err != nil {
		complaint = "ffmpeg stopped: " + err.Error()
	}
	switch {
	case ctx.Err() != nil:
		return "", context.Cause(ctx)
	case d.count == 0 && complaint == "":
		return "", errors.New("no frame could be decoded")
	case d.count == 0:
		return "", fmt.Errorf("no frame could be decoded (%s)", complaint)
	}
	return complaint, nil
}

func (d *decoding) close() {
	if d.ffmpeg != nil {
		d.ffmpeg.abandon()
		d.ffmpeg = nil
	}
	_ = d.pixels.Close()
}
