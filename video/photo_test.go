package video

import (
	"encoding/binary"
	"math"
	"path/filepath"
	"slices"
	"testing"
)

// withEXIF puts tags into a JPEG.
func withEXIF(jpeg, tiff []byte) []byte {
	length := binary.BigEndian.AppendUint16(nil, uint16(len(tiff)+8))
	return slices.Concat(jpeg[:2], []byte{0xff, 0xe1}, length, []byte("Exif\x00\x00"), tiff, jpeg[2:])
}

// tagsOf makes a big-endian directory. Each tag is its number, its kind, its count, and its value or that value's offset.
func tagsOf(tags ...[4]uint32) []byte {
	data := binary.BigEndian.AppendUint16(nil, uint16(len(tags)))
	for _, t := range tags {
		data, _ = binary.Append(data, binary.BigEndian, []uint32{t[0]<<16 | t[1], t[2], t[3]})
	}
	return append(data, 0, 0, 0, 0)
}

const bigEndianTIFF = "MM\x00*\x00\x00\x00\x08"

func TestPhotosDecodeHereAsFFmpegDecodesThem(t *testing.T) {
	t.Parallel()
	const source = "-f lavfi -i testsrc2=s=98x62,gblur=sigma=2 -frames:v 1 -q:v 2 -pix_fmt "
	var photos [][]byte
	for _, format := range []string{"yuvj420p", "yuvj422p", "yuvj444p"} {
		photos = append(photos, bytesOf(t, ffmpegMakes(t, "a.jpg", source+format)))
	}
	for _, format := range []string{"rgb24", "rgba", "gray"} {
		photos = append(photos, bytesOf(t, ffmpegMakes(t, "a.png", source+format)))
	}
	for orientation := range uint32(7) {
		photos = append(photos, withEXIF(photos[0], append([]byte(bigEndianTIFF), tagsOf([4]uint32{274, 3, 1, (orientation + 2) << 16})...)))
	}
	for i, data := range photos {
		in, err := openInput(t.Context(), fileOf(t, "photo", data), false)
		if err != nil {
			t.Fatal(err)
		}
		theirs, ours := &Reader{ctx: t.Context(), in: in, slowdown: 1}, in.decodeHere(t.Context())
		if err := theirs.startFFmpeg(); err != nil || ours == nil {
			t.Fatalf("photo %d: %v, %v", i, ours, err)
		}
		got, want := ours.newFrame(), theirs.NewFrame()
		if !ours.read(got) || theirs.Read(want) != nil || got.Width != want.Width || len(got.data) != len(want.data) || *got.Colour != *want.Colour {
			t.Fatalf("photo %d has another layout", i)
		}
		theirs.Close()
		if off := levelsApart(got, want); off > 0.5 {
			t.Errorf("photo %d is %.2f levels off", i, off)
		}
	}
}

func TestTheDateAndPositionAreReadFromTheTags(t *testing.T) {
	t.Parallel()
	const film = "-f lavfi -i testsrc2=s=64x48:d=0.2 "
	angles, _ := binary.Append(nil, binary.BigEndian, []uint32{33, 1, 51, 1, 360, 10, 151, 1, 12, 1, 0, 1})
	exif := slices.Concat([]byte(bigEndianTIFF),
		tagsOf([4]uint32{34665, 4, 1, 38}, [4]uint32{34853, 4, 1, 68}),
		tagsOf([4]uint32{36867, 2, 20, 122}, [4]uint32{36881, 2, 7, 142}),
		tagsOf([4]uint32{1, 2, 2, 'S' << 24}, [4]uint32{2, 5, 3, 149}, [4]uint32{3, 2, 2, 'E' << 24}, [4]uint32{4, 5, 3, 173}),
		[]byte("2026:03:31 18:30:05\x00+11:00\x00"), angles)
	for path, want := range map[string]struct {
		recorded string
		position [2]float64
	}{
		fileOf(t, "a.jpg", withEXIF(bytesOf(t, ffmpegMakes(t, "a.jpg", film+"-frames:v 1")), exif)):                   {"2026-03-31T18:30:05+11:00", [2]float64{-33.86, 151.2}},
		ffmpegMakes(t, "a.mp4", film+"-metadata creation_time=2026-03-31T07:30:05Z -metadata location=+48.5-002.25/"): {"2026-03-31T07:30:05Z", [2]float64{48.5, -2.25}},
		ffmpegMakes(t, "a.mov", film+"-movflags use_metadata_tags -metadata com.apple.quicktime.creationdate=2026-03-31T18:30:05+0200 "+
			"-metadata com.apple.quicktime.location.ISO6709=+37.75-122.5+012.000/"): {"2026-03-31T18:30:05+02:00", [2]float64{37.75, -122.5}},
		ffmpegMakes(t, "a.mkv", film): {},
	} {
		got, err := Origin(t.Context(), path)
		var position [2]float64
		if got.Position != nil {
			position = [2]float64{got.Position.Latitude, got.Position.Longitude}
		}
		if err != nil || got.Recorded.String() != want.recorded || position != want.position {
			t.Errorf("%s gives %v at %v, %v", path, got.Recorded, position, err)
		}
	}
}

func TestEachPictureOfAFolderIsReadAsItIsAlone(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"png", "jpg", "bmp", "tif", "webp", "ppm"} {
		folder := t.TempDir()
		ffmpegMakes(t, filepath.Join(folder, "%d."+kind), "-f lavfi -i testsrc2=s=64x48:r=4:d=1 -f image2 "+map[string]string{"webp": "-c:v libwebp"}[kind])
		all, alone := readAll(t, folder, Options{}), readAll(t, filepath.Join(folder, "4."+kind), Options{})
		if off := levelsApart(all.last, alone.last); len(all.frames) != 4 || off > 0.5 {
			t.Errorf("of %d %s pictures, the last is %.2f levels off", len(all.frames), kind, off)
		}
	}
}

func levelsApart(a, b *Frame) (mean float64) {
	for i := range a.data {
		mean += math.Abs(float64(a.data[i])-float64(b.data[i])) / float64(len(a.data))
	}
	return mean
}
