package video

import (
	"context"
	"io"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/video/internal/pictures"
)

// demuxers are the containers that ffmpeg may use. Playlists, scripts and patterns of names, which open other
// files, are not among them.
const demuxers = "mov,matroska,avi,mpegts,mpeg,gif,apng,flv,asf,ogg,mxf,dv,nut,ivf,yuv4mpegpipe,cine,mpjpeg,h264,hevc,m4v,mpegvideo,mjpeg," +
	"jpeg_pipe,png_pipe,bmp_pipe,tiff_pipe,webp_pipe,pgm_pipe,ppm_pipe,pbm_pipe,gif_pipe"

const standardInputURL = "pipe:0"

// handover is how one run of ffmpeg or ffprobe gets its input.
type handover struct {
	// url starts with its protocol, so that no name can be taken for an option or for another protocol.
	url     string
	options ffmpeg.KwArgs
	// feed writes to the process's standard input, unless it is nil.
	feed func(context.Context, io.Writer) error
}

func (h handover) arguments() []string {
	return append(ffmpeg.ConvertKwargsToCmdLineArgs(h.options), "-i", h.url)
}

// handover takes the name of the track's codec, which only probing does without.
func (in *input) handover(p purpose, codec string) handover {
	h := handover{url: standardInputURL, options: ffmpeg.KwArgs{"protocol_whitelist": "pipe", "format_whitelist": demuxers, "max_pixels": mostPixels}}
	format := in.kind
	switch {
	case in.series != nil && p == probing:
		format, h.options["frame_size"] = pictures.KindOf(in.series.first), len(in.series.first)
		h.feed = func(_ context.Context, w io.Writer) error {
			_, err := w.Write(in.series.first)
			return err
		}
	case in.series != nil:
		format, h.options["c:v"], h.options["probesize"] = "ivf", codec, leastProbeBytes
		h.feed = func(ctx context.Context, w io.Writer) error { return writePictures(w, codec, in.series.all(ctx, p)) }
	case in.photo != nil:
		format, h.feed = "hevc", func(_ context.Context, w io.Writer) error { return in.photo.WriteTiles(w) }
	case in.length > 0:
		h.feed = func(ctx context.Context, w io.Writer) error {
			_, err := io.CopyN(w, in.bytes(ctx, p), in.length)
			return err
		}
	case in.pipe != nil:
		h.feed = func(ctx context.Context, w io.Writer) error {
			_, err := io.Copy(w, in.bytes(ctx, p))
			return err
		}
	default:
		h.url, h.options["protocol_whitelist"] = "file:"+in.name, "file"
	}
	if format != pictures.Other {
		h.options["f"] = string(format)
	}
	if p != probing && (in.orientation > 0 || in.photo != nil) {
		h.options["noautorotate"] = ""
	}
	return h
}
