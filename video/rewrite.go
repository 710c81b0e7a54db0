package video

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/unit"
)

// Rewrite makes an H.264 video, for browsers, of frames that fill takes from the reader and may change or enlarge.
// It has the recording's own timing and pixel aspect, and the sound that goes with those frames. Sound that
// cannot be kept gives a warning.
func (r *Reader) Rewrite(path string, crf int, fill func(put func(*Frame) error) error) (warning string, err error) {
	kept, err := r.probeKept()
	if err != nil {
		return "", err
	}
	e := Encoding{Codec: H264, CRF: crf, Rate: r.clock.step.Rate(), filters: kept.filters}
	var first, last Frame
	var origin unit.Seconds
	played := func(put func(*Frame) error) error {
		return fill(func(f *Frame) error {
			// A slow-motion file plays as it did, whatever its rate of capture.
			last = *f
			if last.Time /= r.clock.scale; first.data == nil {
				first, origin = last, r.clock.origin
			}
			shown := last
			shown.Time -= first.Time
			return put(&shown)
		})
	}
	if kept.sound == "" {
		e.options = ffmpeg.KwArgs{"movflags": "+faststart"}
		return "", write(r.ctx, path, e, played, nil)
	}
	err = write(r.ctx, path, e, played, func(from, to string) error {
		url, options := r.in.arguments()
		delay, codec := origin, "aac"
		if first.Index > 0 {
			options["ss"], delay = seconds(origin+first.Time), 0
		} else if kept.sound == "aac" {
			codec = "copy"
		}
		if r.ended == nil {
			options["t"] = seconds(delay + last.Time - first.Time + r.clock.step)
		}
		picture := []string{"-nostdin", "-y", "-itsoffset", seconds(delay), "-i", "file:" + from}
		output := []string{"-map", "0:v", "-c:v", "copy", "-movflags", "+faststart", "file:" + to}
		sound := append(ffmpeg.ConvertKwargsToCmdLineArgs(options), "-i", url)
		p := newProcess(r.ctx, "ffmpeg", slices.Concat(picture, sound, output[:4], []string{"-map", "1:a:0", "-c:a", codec}, output[4:]))
		p.ExtraFiles = []*os.File{r.in.file}
		err := run(p)
		if err == nil || r.ctx.Err() != nil {
			return err
		}
		warning = fmt.Sprint("the sound could not be kept: ", err)
		return run(newProcess(r.ctx, "ffmpeg", slices.Concat(picture, output)))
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

func (r *Reader) probeKept() (k kept, err error) {
	answer, err := runProbe(r.ctx, r.in)
	if err != nil {
		return k, err
	}
	_, track, err := parseProbe(answer)
	var more struct {
		Streams []struct {
			Index  int
			Type   string `json:"codec_type"`
			Codec  string `json:"codec_name"`
			Aspect string `json:"sample_aspect_ratio"`
		}
	}
	if err := cmp.Or(err, json.Unmarshal(answer, &more)); err != nil {
		return k, err
	}
	for _, s := range more.Streams {
		if s.Type == "audio" && k.sound == "" {
			k.sound = cmp.Or(s.Codec, "unknown")
		}
		var across, down int
		if _, _ = fmt.Sscanf(s.Aspect, "%d:%d", &across, &down); s.Index == track.Index && across > 0 && down > 0 {
			if track.Width != r.Info.Width {
				across, down = down, across
			}
			k.filters = fmt.Sprintf(",setsar=%d/%d", across, down)
		}
	}
	if track.Transfer == "arib-std-b67" || track.Transfer == "smpte2084" {
		k.filters += ",setparams=color_primaries=bt2020:color_trc=" + track.Transfer
	}
	return k, nil
}
