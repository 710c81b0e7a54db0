package video

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/child"
	"github.com/occkit/occkit/internal/base/unit"
)

// probed is the part of ffprobe's answer that matters here.
type probed struct {
	Libraries []struct {
		Name         string
		Major, Minor int
	} `json:"library_versions"`
	Streams []stream
	Format  struct {
		Name     string `json:"format_name"`
		Duration string
		Tags     map[string]string
	}
	// Packets has the first compressed frames of the video tracks, as many as were asked for.
	Packets []struct {
		Stream   int `json:"stream_index"`
		PTS, DTS *int64
	}
}

type stream struct {
	Index         int
	Type          string `json:"codec_type"`
	Codec         string `json:"codec_name"`
	Width, Height int
	Aspect        string `json:"sample_aspect_ratio"`
	PixelFormat   string `json:"pix_fmt"`
	Range         string `json:"color_range"`
	Matrix        string `json:"color_space"`
	Transfer      string `json:"color_transfer"`
	Primaries     string `json:"color_primaries"`
	FieldOrder    string `json:"field_order"`
	MeanRate      string `json:"avg_frame_rate"`
	BaseRate      string `json:"r_frame_rate"`
	TimeBase      string `json:"time_base"`
	Frames        string `json:"nb_frames"`
	Start         string `json:"start_time"`
	Duration      string
	Disposition   struct {
		Cover      int `json:"attached_pic"`
		Thumbnails int `json:"timed_thumbnails"`
	}
	SideData []struct{ Rotation float64 } `json:"side_data_list"`
}

// turns is the number of quarter turns clockwise that the track's rotation tag asks for.
func (s stream) turns() (turns int) {
	for _, data := range s.SideData {
		turns -= int(math.Round(data.Rotation / 90))
	}
	return turns & 3
}

// probe describes the input, and lists up to so many of its packets.
func probe(ctx context.Context, in *input, packets int) (*probed, error) {
	args := []string{"-of", "json", "-show_format", "-show_streams", "-show_library_versions"}
	if packets > 0 {
		args = append(args, "-select_streams", "v", "-show_entries", "packet=stream_index,pts,dts", "-read_intervals", fmt.Sprint("%+#", packets))
	}
	p := processOn(ctx, "ffprobe", args, in.handover(probing, ""), nil)
	var answer bytes.Buffer
	p.Stdout = &answer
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
		return parseProbe(answer.Bytes())
	case strings.Contains(cause, child.Stopped):
		return nil, errors.New(cause)
	case strings.Contains(cause, "moov atom") && in.grows(ctx, true):
		return nil, errors.New("the file is still being written, and an MP4 gets its index (moov atom) last: try again when the recording has ended")
	case strings.Contains(cause, "moov atom"):
		return nil, errors.New("the file is cut short or is no video: its index (moov atom) is missing")
	case strings.Contains(cause, "whitelist"):
		return nil, errors.New("not a video or a picture of a supported kind (playlists are never followed)")
	default:
		return nil, fmt.Errorf("not a readable video or picture (%s)", cause)
	}
}

func parseProbe(answer []byte) (*probed, error) {
	p := &probed{}
	if err := json.Unmarshal(answer, p); err != nil {
		return nil, fmt.Errorf("ffprobe's answer is unreadable: %w", err)
	}
	return p, p.release().check()
}

func (p *probed) release() release {
	for _, l := range p.Libraries {
		if l.Name == "libavformat" {
			return releaseOf(l.Major, l.Minor)
		}
	}
	return ffmpeg51
}

// videoTracks leaves out those that are marked as cover art or thumbnails.
func (p *probed) videoTracks() []stream {
	return slices.DeleteFunc(slices.Clone(p.Streams), func(s stream) bool {
		return s.Type != "video" || s.Disposition.Cover+s.Disposition.Thumbnails > 0
	})
}

// videoTracksBefore counts them as ffmpeg does, with covers.
func (p *probed) videoTracksBefore(s stream) (count int) {
	for _, other := range p.Streams {
		if other.Type == "video" && other.Index < s.Index {
			count++
		}
	}
	return count
}

// frameCount is what the track claims, or else how many of its packets were listed.
func (p *probed) frameCount(s stream) int {
	count, _ := strconv.Atoi(s.Frames)
	if count > 0 {
		return count
	}
	for _, packet := range p.Packets {
		if packet.Stream == s.Index {
			count++
		}
	}
	return count
}

// track is the first video track that has more than one picture, or else the first of all. A cover is not always marked.
func (p *probed) track() (stream, error) {
	tracks := p.videoTracks()
	if len(tracks) == 0 {
		return stream{}, errors.New("the file has no video track")
	}
	return tracks[max(0, slices.IndexFunc(tracks, func(s stream) bool { return p.frameCount(s) > 1 }))], nil
}

// stamps are the times of the track's listed packets, sorted.
func (p *probed) stamps(s stream) (stamps []unit.Seconds) {
	tick := unit.Seconds(firstRate(s.TimeBase))
	for _, packet := range p.Packets {
		ticks := packet.PTS
		if ticks == nil {
			ticks = packet.DTS
		}
		if packet.Stream == s.Index && ticks != nil {
			stamps = append(stamps, unit.Seconds(*ticks)*tick)
		}
	}
	slices.Sort(stamps)
	return stamps
}
