package video

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/unit"
)

// Rewrite makes an H.264 video, for browsers, of frames that fill takes from the reader and may change or enlarge.
// It has the recording's own timing and pixel aspect, and the sound that goes with those frames. Sound that
// cannot be kept gives a warning.
func (r *Reader) Rewrite(path string, crf int, fill func(put func(*Frame) error) error) (warning string, err error) {
	kept := r.kept()
	e := Encoding{Codec: H264, CRF: crf, Rate: r.step.Rate(), filters: kept.filters}
	var first, last Frame
	var origin unit.Seconds
	played := func(put func(*Frame) error) error {
		return fill(func(f *Frame) error {
			// A slow-motion file plays as it did, whatever its rate of capture.
			last = *f
			if last.Time *= unit.Seconds(r.slowdown); first.data == nil {
				first, origin = last, r.frames.firstStamp()
			}
			shown := last
			shown.Time -= first.Time
			return put(&shown)
		})
	}
	if kept.sound != "" && r.in.pipe != nil {
		kept.sound, warning = "", "the sound could not be kept: a pipe can be read only once"
	}
	if kept.sound == "" {
		e.options = ffmpeg.KwArgs{"movflags": "+faststart"}
		return warning, write(r.ctx, path, e, played, nil)
	}
	err = write(r.ctx, path, e, played, func(_ release, from, to string) error {
		sound := r.in.handover(reading, "")
		options := sound.options
		delay, codec := origin, "aac"
		if first.Index > 0 {
			options["ss"], delay = seconds(origin+first.Time), 0
		} else if kept.sound == "aac" {
			codec = "copy"
		}
		if r.ended == nil {
			options["t"] = seconds(delay + last.Time - first.Time + r.step)
		}
		picture := []string{"-nostdin", "-y", "-itsoffset", seconds(delay), "-i", "file:" + from}
		output := []string{"-map", "0:v", "-c:v", "copy", "-movflags", "+faststart", "file:" + to}
		err := processOn(r.ctx, "ffmpeg", picture, sound, slices.Concat(output[:4], []string{"-map", "1:a:0", "-c:a", codec}, output[4:])).run()
		if err == nil || r.ctx.Err() != nil {
			return err
		}
		warning = fmt.Sprint("the sound could not be kept: ", err)
		return newProcess(r.ctx, "ffmpeg", slices.Concat(picture, output)).run()
	})
	return warning, err
}

func seconds(t unit.Seconds) string { return strconv.FormatFloat(float64(t), 'f', 6, 64) }

// kept is what a rewritten video carries over and frames do not.
type kept struct {
	// sound is the codec of the first sound track.
	sound string
	// filters tag the pixel aspect and a high dynamic range.
	filters string
}

func (r *Reader) kept() (k kept) {
	streams, track := r.plan.file.Streams, r.plan.track
	if i := slices.IndexFunc(streams, func(s stream) bool { return s.Type == "audio" }); i >= 0 {
		k.sound = cmp.Or(streams[i].Codec, "unknown")
	}
	var across, down int
	if _, _ = fmt.Sscanf(track.Aspect, "%d:%d", &across, &down); across > 0 && down > 0 {
		if track.Width != r.Info.Width {
			across, down = down, across
		}
		k.filters = fmt.Sprintf(",setsar=%d/%d", across, down)
	}
	if track.Transfer == transferHLG || track.Transfer == transferPQ {
		k.filters += ",setparams=color_primaries=bt2020:color_trc=" + track.Transfer
	}
	return k
}
