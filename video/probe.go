package video

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/child"
	"github.com/occkit/occkit/internal/base/unit"
)

// Info describes a recording.
type Info struct {
	// Width and Height are after rotation.
	Width, Height int
	// Still is true for a single picture.
	Still bool
	// Pictures is true for a folder of them.
	Pictures bool
	// Rate is the mean rate that the file is stamped with. Frames and Duration are what it claims. Each may be 0.
	Rate     unit.Hertz
	Frames   int
	Duration unit.Seconds
	// CaptureRate is set where the file is stamped slower or faster than it was filmed.
	CaptureRate unit.Hertz
}

// probed is the part of ffprobe's answer that matters here.
type probed struct {
	Libraries []library `json:"library_versions"`
	Streams   []stream
	Format    struct {
		Name     string `json:"format_name"`
		Duration string
		Tags     map[string]string
	}
}

type stream struct {
	Index         int
	Type          string `json:"codec_type"`
	Width, Height int
	PixelFormat   string `json:"pix_fmt"`
	Range         string `json:"color_range"`
	Matrix        string `json:"color_space"`
	Transfer      string `json:"color_transfer"`
	MeanRate      string `json:"avg_frame_rate"`
	BaseRate      string `json:"r_frame_rate"`
	Frames        string `json:"nb_frames"`
	Duration      string
	Disposition   struct {
		Cover      int `json:"attached_pic"`
		Thumbnails int `json:"timed_thumbnails"`
	}
}

func runProbe(ctx context.Context, in *input) ([]byte, error) {
	url, options := in.arguments()
	options["show_format"], options["show_streams"], options["show_library_versions"], options["of"] = "", "", "", "json"
	p := newProcess(ctx, "ffprobe", append(ffmpeg.ConvertKwargsToCmdLineArgs(options), url))
	var answer bytes.Buffer
	p.Stdout, p.ExtraFiles = &answer, []*os.File{in.file}
	if err := p.start(); err != nil {
		return nil, err
	}
	err := p.Wait()
	cause := p.log.first()
	switch width, height := refusedSize(cause); {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case height > 0 && width > mostPixels/height:
		return nil, overLimit(width, height, mostPixels)
	case height > 0 && width > 0:
		return nil, fmt.Errorf("a picture of %d×%d is larger than ffmpeg reads", width, height)
	case err == nil:
		return answer.Bytes(), nil
	case strings.Contains(cause, child.Stopped):
		return nil, errors.New(cause)
	case strings.Contains(cause, "moov atom"):
		return nil, errors.New("the file is cut short or is no video: its index (moov atom) is missing")
	case strings.Contains(cause, "whitelist"):
		return nil, errors.New("not a video or a picture of a supported kind (playlists are never followed)")
	default:
		return nil, fmt.Errorf("not a readable video or picture (%s)", cause)
	}
}

// parseProbe picks the first video track that is not cover art, passing over one-picture tracks where there is a longer one.
func parseProbe(answer []byte) (Info, stream, error) {
	var p probed
	if err := json.Unmarshal(answer, &p); err != nil {
		return Info{}, stream{}, fmt.Errorf("ffprobe's answer is unreadable: %w", err)
	}
	if slices.ContainsFunc(p.Libraries, library.tooOld) {
		return Info{}, stream{}, fmt.Errorf("ffmpeg is older than 5.1: %w", ErrNoFFmpeg)
	}
	var info Info
	var chosen *stream
	for i, s := range p.Streams {
		isVideo := s.Type == "video" && s.Disposition.Cover+s.Disposition.Thumbnails == 0
		if isVideo && (chosen == nil || chosen.Frames == "1" && s.Frames != "1") {
			chosen = &p.Streams[i]
		}
	}
	if chosen == nil {
		return info, stream{}, errors.New("the file has no video track")
	}
	s := *chosen
	info.Width, info.Height = s.Width, s.Height
	info.Still = strings.HasSuffix(p.Format.Name, "_pipe") && p.Format.Name != "gif_pipe"
	limit := maxVideoPixels
	if info.Still {
		limit = mostPixels
	}
	switch {
	case s.Width <= 0 || s.Height <= 0:
		return info, s, errors.New("the file is damaged or cut short: it holds no readable picture")
	case s.Width > limit/s.Height:
		return info, s, overLimit(s.Width, s.Height, limit)
	case info.Still:
		info.Frames = 1
		return info, s, nil
	}
	info.Frames, _ = strconv.Atoi(s.Frames)
	info.Rate = firstRate(s.MeanRate, s.BaseRate)
	if info.Duration, _ = unit.ParseSeconds(s.Duration); info.Duration <= 0 {
		info.Duration, _ = unit.ParseSeconds(p.Format.Duration)
	}
	info.CaptureRate = taggedCaptureRate(p.Format.Tags, s.nominalRate())
	return info, s, nil
}

func firstRate(texts ...string) unit.Hertz {
	for _, text := range texts {
		if rate, err := unit.ParseHertz(text); err == nil && rate > 0 {
			return rate
		}
	}
	return 0
}

// nominalRate is the rate of the stamps where no frame is dropped. The base rate can be a multiple of it and
// the mean is lowered by gaps, so the base rate counts only near the mean or at a usual playback rate.
// A last frame that has no length raises the mean by one frame.
func (s stream) nominalRate() unit.Hertz {
	mean, base := firstRate(s.MeanRate, s.BaseRate), firstRate(s.BaseRate, s.MeanRate)
	least := mean
	if frames, _ := strconv.Atoi(s.Frames); frames > 1 {
		least *= 1 - 1.01/unit.Hertz(frames)
	}
	if base >= least && (base < 1.4*mean || base <= 30) {
		return base
	}
	return mean
}

// taggedCaptureRate ignores a tag that only repeats the file's own rate, as phones write for ordinary clips.
func taggedCaptureRate(tags map[string]string, stamped unit.Hertz) unit.Hertz {
	tagged := firstRate(tags["com.android.capture.fps"])
	if tagged < 0.001 || stamped <= 0 || math.Abs(math.Log(float64(tagged/stamped))) < math.Log(1.5) {
		return 0
	}
	return tagged
}

// output picks the cheapest 8-bit planar format that keeps the stream's colour, and says what its values mean.
func (s stream) output() (pixelFormat, scaleOptions string, chromaShift int, colour *Colour) {
	name, matrix := s.PixelFormat, s.Matrix
	if !strings.HasPrefix(name, "yuv") && !strings.HasPrefix(name, "nv") {
		colour = newColour("bt709", s.Transfer, true)
		if strings.HasPrefix(name, "gray") {
			return "yuv420p", ":out_range=pc", 1, colour
		}
		return "yuv444p", ":out_range=pc:out_color_matrix=bt709", 0, colour
	}
	// Players take untagged HD video for BT.709.
	if (matrix == "" || matrix == "unknown") && min(s.Width, s.Height) > 576 {
		matrix = "bt709"
	}
	pixelFormat, chromaShift = "420p", 1
	if strings.Contains(name, "444") {
		pixelFormat, chromaShift = "444p", 0
	}
	switch {
	case strings.HasPrefix(name, "yuvj"):
		return "yuvj" + pixelFormat, "", chromaShift, newColour(matrix, s.Transfer, true)
	case s.Range == "pc":
		return "yuv" + pixelFormat, ":in_range=pc:out_range=pc", chromaShift, newColour(matrix, s.Transfer, true)
	}
	return "yuv" + pixelFormat, "", chromaShift, newColour(matrix, s.Transfer, false)
}
