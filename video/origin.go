package video

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/video/internal/pictures"
)

// Origin reads a recording's date and GPS position from its tags, without decoding it.
func Origin(ctx context.Context, path string) (origin.Origin, error) {
	in, err := openInput(ctx, path, false)
	if err != nil {
		return origin.Origin{}, fmt.Errorf("%s: %w", path, err)
	}
	defer in.close()
	switch in.kind {
	case pictures.JPEG:
		header, _ := pictures.InspectJPEG(in.bytes(ctx, probing))
		return header.Origin, nil
	case pictures.TIFF:
		return pictures.OriginIn(in.file, in.opened.Size()), nil
	case pictures.HEIC:
		return in.photo.Origin(), nil
	case pictures.PNG:
		return origin.Origin{}, nil
	default:
		file, err := probe(ctx, in, 0)
		if err != nil {
			return origin.Origin{}, fmt.Errorf("%s: %w", path, err)
		}
		return file.origin(), nil
	}
}

func (p *probed) origin() origin.Origin {
	// Matroska has its tags in capitals.
	tags := map[string]string{}
	for name, value := range p.Format.Tags {
		tags[strings.ToLower(name)] = value
	}
	return origin.Origin{
		// Apple's own tag has the time zone, and survives editing.
		Recorded: origin.FirstMoment(tags["com.apple.quicktime.creationdate"], tags["creation_time"], tags["date"]),
		Position: origin.ParsePosition(cmp.Or(tags["com.apple.quicktime.location.iso6709"], tags["location"])),
	}
}
