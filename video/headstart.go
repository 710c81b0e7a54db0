package video

import (
	"context"
	"slices"

	"github.com/occkit/occkit/video/internal/pictures"
)

// headStart is an ffmpeg that is started while ffprobe still describes the file, since each takes about a quarter of a
// second to load. It gets the arguments that an MP4 or MOV from a phone nearly always needs, and is used only if the
// plan then comes to the very same ones. The zero value has no run.
type headStart struct{ run *decoding }

func (h *headStart) start(ctx context.Context, in *input) {
	if in.kind != pictures.MP4 || in.name == "" {
		return
	}
	usual := &plan{in: in, file: &probed{}, track: stream{PixelFormat: "yuv420p"}, gain: 1}
	run := usual.decoding(ctx, reading, false, newStampMarks())
	// Any failure shows again in the run that is planned.
	if pixels, err := run.ffmpeg.startPiped(); err == nil {
		h.run, run.pixels = run, pixels
	}
}

// takeFor gives the run if it is the plan's, and else ends it and gives nil.
func (h *headStart) takeFor(ctx context.Context, p *plan, interlaced bool) *decoding {
	defer h.abandon()
	if h.run == nil {
		return nil
	}
	planned := p.decoding(ctx, reading, interlaced, h.run.ffmpeg.log.stampMarks)
	if planned.ffmpeg.stop(); !slices.Equal(planned.ffmpeg.Args, h.run.ffmpeg.Args) {
		return nil
	}
	planned.ffmpeg, planned.pixels, h.run = h.run.ffmpeg, h.run.pixels, nil
	return planned
}

func (h *headStart) abandon() {
	if h.run != nil {
		h.run.close()
		h.run = nil
	}
}
