package pictures

import (
	"bytes"
	"cmp"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/base/origin"
)

// The EXIF tags that say when and where. Those of the position are numbered within a directory of their own.
const (
	tagChanged, tagPhotoDirectory, tagGPSDirectory tag = 306, 34665, 34853
	tagTaken, tagTakenZone                         tag = 36867, 36881
	tagNorth, tagLatitude, tagEast, tagLongitude   tag = 1, 2, 3, 4
)

// OriginIn reads EXIF data or a whole TIFF, which have the same form. It leaves out whatever is missing or damaged.
func OriginIn(file io.ReaderAt, size int64) (o origin.Origin) {
	t, first, err := openTIFF(file, size)
	if err != nil {
		return o
	}
	top, _, _ := t.directory(first)
	below := func(pointer tag) (d directory) {
		if at := t.first(top[pointer]); at > 0 {
			d, _, _ = t.directory(at)
		}
		return d
	}
	photo, gps := below(tagPhotoDirectory), below(tagGPSDirectory)
	// EXIF has colons in its dates.
	taken := strings.Replace(cmp.Or(t.text(photo[tagTaken]), t.text(top[tagChanged])), ":", "-", 2)
	o.Recorded = origin.FirstMoment(taken+t.text(photo[tagTakenZone]), taken)
	o.Position = origin.At(t.degrees(gps[tagLatitude], gps[tagNorth]), t.degrees(gps[tagLongitude], gps[tagEast]))
	return o
}

func (t *tiffFile) text(e entry) string { return strings.Trim(string(t.values(e)), "\x00 ") }

// degrees joins three fractions: degrees, minutes and seconds. It is NaN where they are missing.
func (t *tiffFile) degrees(e, side entry) (sum float64) {
	const fractionBytes = 8
	data := t.values(e)
	if len(data) != 3*fractionBytes {
		return math.NaN()
	}
	for part := 1.0; len(data) > 0; part, data = part/60, data[fractionBytes:] {
		sum += part * float64(t.order.Uint32(data)) / float64(max(1, t.order.Uint32(data[4:])))
	}
	if letter := t.text(side); letter == "S" || letter == "W" {
		return -sum
	}
	return sum
}

// Origin is what the photo's EXIF item says.
func (p *Photo) Origin() origin.Origin {
	for _, id := range slices.Sorted(maps.Keys(p.file.items)) {
		if it := p.file.items[id]; it.kind == "Exif" {
			data, _ := p.file.data(it)
			f := fields{data: data}
			// The item starts with the number of bytes that come before the tags.
			f.bytes(int(f.number(4)))
			return OriginIn(bytes.NewReader(f.data), int64(len(f.data)))
		}
	}
	return origin.Origin{}
}
