package video

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video/internal/pictures"
)

// Glances are short stretches of a video. Each starts at a key frame, so that the frames between them need not be decoded.
type Glances struct {
	// A glance starts at the first key frame in Every so many seconds, and lasts for Length, both as the file plays.
	Every, Length unit.Seconds
}

// ErrNoGlances means that the input can only be read from start to end.
var ErrNoGlances = errors.New("only a video file with timestamps can be skimmed, and only by ffmpeg 5.1 or later")

func (p *plan) isSeekable() bool {
	return p.in.name != "" && p.in.series == nil && !p.info.Still && !p.info.Untimed && p.info.Duration > 0
}

// dropRule is the expression by which ffmpeg's noise filter drops the compressed frames outside the glances. Its
// variables hold the earliest time of the next glance, and when the latest one's key frame is shown and is decoded.
func (g Glances) dropRule() string {
	rule := fmt.Sprintf("if(key*gte((dts-startdts)*tb,ld(0)), st(0,(floor((dts-startdts)*tb/%[1]g)+1)*%[1]g); st(1,pts); st(2,dts));"+
		"lt(pts,ld(1))+gte((dts-ld(2))*tb,%[2]g)", float64(g.Every), float64(g.Length))
	return strings.NewReplacer(",", `\,`, " ", "").Replace(rule)
}

// glancing is the plan for a second ffmpeg, which decodes what the first has let through.
func (p *plan) glancing(g Glances) (*plan, error) {
	if !p.isSeekable() || p.file.release() < ffmpeg51 {
		return nil, ErrNoGlances
	}
	thinned, whole := *p, p.in.handover(reading, p.track.Codec)
	// The muxer would make a coarser time base finer, and not tell the filter.
	sift := []string{
		"-map", "0:" + strconv.Itoa(p.track.Index), "-c", "copy", "-time_base", "1/1000000", "-bsf:v", "noise=amount=0:drop=" + g.dropRule(), "-f", "nut", "pipe:1",
	}
	thinned.through = &handover{
		url: standardInputURL, options: ffmpeg.KwArgs{"protocol_whitelist": "pipe", "f": "nut", "noautorotate": "", "max_pixels": mostPixels},
		feed: func(ctx context.Context, w io.Writer) error {
			first := processOn(ctx, "ffmpeg", []string{"-nostdin", "-nostats"}, whole, sift)
			first.Stdout = w
			return first.run()
		},
	}
	// The pipe between them carries no rotation tag.
	turned := *p.in
	turned.orientation = pictures.Turned(p.info.Turns)
	thinned.in, thinned.track.Index = &turned, 0
	return &thinned, nil
}

// seeking is the plan that starts shortly before a time, as the file plays.
func (p *plan) seeking(to unit.Seconds) *plan {
	// An MPEG stream has no index, so decoding starts only at the next key frame after the place that is sought.
	const longestBetweenKeys = 20
	if strings.HasPrefix(p.file.Format.Name, "mpeg") {
		to -= longestBetweenKeys
	}
	if !p.isSeekable() || to <= 0 {
		return p
	}
	// ffmpeg would count from the place that was sought, rounded to the track's ticks. It is told to keep the file's own stamps.
	start, _ := strconv.ParseFloat(p.track.Start, 64)
	later, h := *p, p.in.handover(reading, p.track.Codec)
	h.options["ss"], h.options["copyts"], later.through = seconds(to), "", &h
	later.clock.sought, later.clock.origin = true, unit.Seconds(start)
	return &later
}
