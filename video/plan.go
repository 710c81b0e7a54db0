package video

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video/internal/pictures"
)

// Info describes a recording.
type Info struct {
	// Width and Height are after rotation.
	Width, Height int
	// Turns is the number of quarter turns clockwise that brought the stored picture upright, from 0 to 3.
	Turns int
	// Still is true for a single picture.
	Still bool
	// Pictures is true for a folder of them.
	Pictures bool
	// Untimed is true for a film whose frames carry no times, so that Rate is only assumed.
	Untimed bool
	// Fields is true where each field of interlaced video comes as a frame. Rate and Frames then count fields.
	Fields bool
	// Rate is the mean rate that the file is stamped with. Frames and Duration are what it claims. Each may be 0.
	Rate     unit.Hertz
	Frames   int
	Duration unit.Seconds
	// CaptureRate is set where the file is stamped slower or faster than it was filmed.
	CaptureRate unit.Hertz
}

// plan is all that must be known before the first frame is read.
type plan struct {
	in    *input
	file  *probed
	track stream
	info  Info
	// clock is one that has seen no frame. stamps are the first frames' own, where they were needed.
	clock  clock
	stamps []unit.Seconds
	// gain is what the values must be multiplied by to fill their 16 bits.
	gain int
	// through takes the place of the input's own handover, where only a part is to be decoded.
	through *handover
}

// The numbers of packets that are listed to answer a question. A pipe may be live, so it is not made to wait for the most.
const (
	packetsForFilm   = 3
	packetsForGlance = 64
	packetsForRate   = 512
	packetsForAllOf  = 20_000
)

func makePlan(ctx context.Context, in *input, captureRate unit.Hertz) (p *plan, err error) {
	p = &plan{in: in, gain: 1}
	packets := 0
	if in.mayBeFilmOfPictures() {
		packets = packetsForFilm
	}
	if p.file, err = probe(ctx, in, packets); err != nil {
		return nil, err
	}
	if tracks := p.file.videoTracks(); len(tracks) > 1 && p.file.frameCount(tracks[0]) == 0 {
		if err := p.listPackets(ctx, packetsForGlance); err != nil {
			return nil, err
		}
	}
	if err := p.describe(); err != nil {
		return nil, err
	}
	p.info.CaptureRate = cmp.Or(captureRate, p.info.CaptureRate)
	if err := p.studyStamps(ctx); err != nil {
		return nil, err
	}
	p.gain, err = p.measureGain(ctx)
	return p, err
}

// mayBeFilmOfPictures is true for the kinds of picture that ffmpeg can take apart when they follow one another.
func (in *input) mayBeFilmOfPictures() bool {
	return in.series == nil && strings.HasSuffix(string(in.kind), "_pipe") && in.kind != pictures.JPEG && in.kind != pictures.TIFF
}

func (p *plan) listPackets(ctx context.Context, count int) error {
	again, err := probe(ctx, p.in, count)
	if err == nil {
		p.file.Packets = again.Packets
	}
	return err
}

// describe chooses the track, and fills in what the file claims.
func (p *plan) describe() (err error) {
	if p.track, err = p.file.track(); err != nil {
		return err
	}
	s, info, format := p.track, &p.info, p.file.Format.Name
	isPictures := strings.HasSuffix(format, "_pipe") && format != "gif_pipe"
	switch in := p.in; {
	case in.series != nil && !isPictures:
		return errors.New("not a picture of a supported kind")
	case in.series != nil:
		info.Frames, info.Still, info.Pictures = in.series.count, in.series.count == 1, in.series.numbers != nil
	case in.photo != nil:
		info.Still, s.Width, s.Height = true, s.Width*in.photo.Columns, s.Height*in.photo.Rows
		p.track.takeColour(in.photo.Colour)
	default:
		info.Frames, _ = strconv.Atoi(s.Frames)
		info.Still = isPictures && p.file.frameCount(s) < packetsForFilm
	}
	info.Width, info.Height, info.Turns = s.Width, s.Height, p.turns()
	info.Untimed = !info.Still && (isPictures || slices.Contains([]string{"mjpeg", "mpjpeg"}, format))
	p.describeTime()
	limit := maxVideoPixels
	if info.Still || info.Pictures {
		limit = mostPixels
	}
	if s.Width <= 0 || s.Height <= 0 {
		return errors.New("the file is damaged or cut short: it holds no readable picture")
	} else if s.Width > limit/s.Height {
		return overLimit(s.Width, s.Height, limit)
	}
	return nil
}

func (p *plan) turns() int {
	if p.in.photo != nil {
		return p.in.photo.Turns
	} else if p.in.orientation > 0 {
		return p.in.orientation.Turns()
	}
	return p.track.turns()
}

func (p *plan) describeTime() {
	s, info := p.track, &p.info
	p.clock = clock{step: defaultRate.Period(), untimed: info.Untimed}
	switch {
	case info.Pictures:
		p.clock.numbers = p.in.series.numbers
		info.Rate, info.Duration = defaultRate, unit.Seconds(p.clock.numbers[info.Frames-1]+1)*p.clock.step
	case info.Still:
		info.Frames = 1
	case info.Untimed:
		info.Rate, info.Duration = defaultRate, unit.Seconds(info.Frames)*p.clock.step
	default:
		info.Rate, p.clock.step = firstRate(s.MeanRate, s.BaseRate), cmp.Or(s.nominalRate(), defaultRate).Period()
		if info.Duration, _ = unit.ParseSeconds(s.Duration); info.Duration <= 0 {
			info.Duration, _ = unit.ParseSeconds(p.file.Format.Duration)
		}
		info.CaptureRate = taggedCaptureRate(p.file.Format.Tags, s.nominalRate())
	}
}

// studyStamps lists the first frames' times where the rate that the file states is not enough to go by.
func (p *plan) studyStamps(ctx context.Context) error {
	if p.info.Still || p.info.Untimed {
		return nil
	}
	coarse := p.file.mayHaveCoarseStamps(p.track)
	if coarse {
		// Some writers state no rate, and some that of their stamps' ticks. A few frames show whether it is really high.
		if err := p.listPackets(ctx, packetsForGlance); err != nil {
			return err
		}
		step := coarseClock(p.file.stamps(p.track), p.clock.step).step
		if coarse = step.Rate() > slowestAffected; !coarse {
			p.clock.step = step
		}
	}
	if !coarse && p.info.CaptureRate == 0 {
		return nil
	}
	count := packetsForAllOf
	if p.in.pipe != nil {
		count = packetsForRate
	}
	if err := p.listPackets(ctx, count); err != nil {
		return err
	}
	if p.stamps = p.file.stamps(p.track); coarse {
		p.clock = coarseClock(p.stamps, p.clock.step)
		p.info.Rate = p.clock.step.Rate()
		// From here on the stamps are the clock's, which have the rounding taken out.
		for i, replay := 0, p.clock; i < len(p.stamps); i++ {
			p.stamps[i] = replay.next(i, stamp{p.stamps[i], true})
		}
	}
	return nil
}
