// Package occkit says what the blinking lights and coded screens in a recording sent. It needs ffmpeg on the PATH.
package occkit

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// Options narrow or override what is found, as occdecode's flags do. The zero value tries every mode on the
// whole recording.
type Options struct {
	Modes []decoders.ModeName
	// Set holds the modes' options, with the keys and values that --set takes.
	Set         map[string]string
	ROI         decoders.Box
	RowTime     decoders.Seconds
	CaptureRate decoders.Hertz
	From, To    decoders.Seconds
	// Detail keeps the tracks and symbols that package annotate draws.
	Detail bool
	// AllLights lists every light that switches, also those with no clock or steady rhythm.
	AllLights bool
	// Follow, if set, is given the good packets as they come, as occdecode --follow prints them. It may be called from
	// another goroutine, but never twice at once. An error from it ends the decoding.
	Follow func(*report.Report) error
}

// Decode reads a video, a picture or a folder of numbered pictures. Finding nothing is no error, and a file
// that breaks midway gives a report with a warning.
func Decode(ctx context.Context, path string, o Options) (*report.Report, error) {
	return pipeline.Run(ctx, path, o.inner())
}

// DecodeFrames is Decode for frames that a program already has, such as a camera's. It needs no ffmpeg.
//
// Each frame comes from video.NewFrame, has the size of the first, and has a later Time than the one before. The times must
// be the true ones, so CaptureRate is not used. A frame is copied, and may be filled again as soon as it has been yielded.
func DecodeFrames(ctx context.Context, frames iter.Seq2[*video.Frame, error], o Options) (*report.Report, error) {
	return pipeline.RunFrames(ctx, frames, o.inner())
}

func (o *Options) inner() pipeline.Options {
	options := pipeline.Options{
		Modes: o.Modes, ROI: o.ROI, RowTime: o.RowTime, CaptureRate: o.CaptureRate, From: o.From, To: o.To, Detail: o.Detail,
		AllLights: o.AllLights, Follow: o.Follow,
	}
	for _, key := range slices.Sorted(maps.Keys(o.Set)) {
		options.Settings = append(options.Settings, option.Setting{Key: option.Key(key), Value: o.Set[key]})
	}
	return options
}
