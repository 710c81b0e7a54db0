package video

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/video/internal/pictures"
)

func TestPicturesInARowAreAFilm(t *testing.T) {
	t.Parallel()
	for name, arguments := range map[string]string{
		"a.mjpeg": "-f mjpeg", "a.jpg": "-f mjpeg", "a.mpjpeg": "-f mpjpeg", "a.png": "-f image2pipe -c:v png", "a.ppm": "-f image2pipe -c:v ppm",
	} {
		got := readAll(t, ffmpegMakes(t, name, blinking+" "+arguments), Options{})
		if got.Still || !got.Untimed || got.blinks() != strings.Repeat("100", 7)[:20] || worstError(got.times, defaultRate, itself) > 1e-6 || got.damage != "" {
			t.Errorf("%s: %+v, %s at %v, damage %q", name, got.Info, got.blinks(), got.times, got.damage)
		}
	}
}

func TestWhatFollowsAPhotoIsNoFilm(t *testing.T) {
	t.Parallel()
	photo := string(bytesOf(t, ffmpegMakes(t, "a.jpg", "-f lavfi -i "+marked+" -frames:v 1")))
	small := string(bytesOf(t, ffmpegMakes(t, "a.jpg", "-f lavfi -i color=s=32x24 -frames:v 1")))
	segment := func(marker, body string) string { return photo[:2] + marker + u16(2+len(body)) + body + photo[2:] }
	for name, data := range map[string]string{
		"a gain map and a depth map": photo + small + small,
		"a stereo pair":              segment("\xff\xe2", "MPF\x00") + photo,
		"a thumbnail":                segment("\xff\xe1", photo+photo),
		"a motion photo":             photo + string(bytesOf(t, ffmpegMakes(t, "a.mp4", "-f lavfi -i testsrc2=s=320x240:d=1 -crf 1"))),
	} {
		if got := readAll(t, fileOf(t, "a.jpg", []byte(data)), Options{}); !got.Still || got.corner() != "top left" {
			t.Errorf("%s: %+v", name, got.Info)
		}
	}
	got := readAll(t, fileOf(t, "a.mjpeg", []byte(strings.Repeat(photo+small+"\x00\x00", 3)+photo[:200])), Options{})
	if got.blinks() != "111" || !strings.Contains(got.damage, "the last JPEG has no end") {
		t.Errorf("a film with extras, cut short: %s, damage %q", got.blinks(), got.damage)
	}
}

func TestTheTIFFsPagesAreAFilm(t *testing.T) {
	t.Parallel()
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, big := range []bool{false, true} {
			lit, dark, thumbnail := greyPage(16, 4095, order), greyPage(16, 0, order), greyPage(16, 0, order)
			thumbnail.tags[254] = 1
			data := tiffOf(order, big, lit, thumbnail, dark, dark, lit)
			if got := readAll(t, fileOf(t, "a.tif", data), Options{CaptureRate: 1000}); got.blinks() != "1001" || fmt.Sprint(got.times) != "[0s 1ms 2ms 3ms]" {
				t.Errorf("%v, big %v: %s at %v", order, big, got.blinks(), got.times)
			}
			if got := readAll(t, fileOf(t, "a.tif", data[:len(data)-100]), Options{}); got.blinks() != "100" || !strings.Contains(got.damage, "a page of the TIFF") {
				t.Errorf("%v, big %v, cut short: %s, damage %q", order, big, got.blinks(), got.damage)
			}
		}
	}
	first := greyPage(8, 255, binary.BigEndian)
	first.lists = map[uint16]string{270: "ImageJ=1.54\nimages=3\nslices=3\n"}
	data := slices.Concat(tiffOf(binary.BigEndian, false, first), make([]byte, len(first.pixels)), first.pixels)
	if got := readAll(t, fileOf(t, "a.tif", data), Options{}); got.blinks() != "101" {
		t.Errorf("ImageJ's unlisted pages: %s", got.blinks())
	}
}

func TestAFolderOfEachKindOfPicture(t *testing.T) {
	t.Parallel()
	for _, extension := range []string{"jpg", "tif", "bmp", "pgm"} {
		folder := t.TempDir()
		ffmpegMakes(t, filepath.Join(folder, "f%d."+extension), blinking+" -frames:v 4")
		if got := readAll(t, folder, Options{}); got.blinks() != "1001" || !got.Pictures || got.damage != "" {
			t.Errorf("%s: %s, damage %q", extension, got.blinks(), got.damage)
		}
	}
}

func TestFewBitsInSixteenFillTheRange(t *testing.T) {
	t.Parallel()
	for _, bits := range []int{10, 12, 14, 16} {
		for format, codec := range map[string]string{"gray16le": "ffv1", "rgb48be": "png"} {
			channels := map[string]int{"ffv1": 1, "png": 3}[codec]
			var raw []byte
			// The lamp comes on late, and is half as bright at first.
			for _, level := range append(make([]uint16, 100), 1<<(bits-1)-1, 1<<bits-1) {
				order := map[string]binary.AppendByteOrder{"ffv1": binary.LittleEndian, "png": binary.BigEndian}[codec]
				for pixel := range slices.Chunk(greyPage(16, level, order).pixels, 2) {
					raw = append(raw, bytes.Repeat(pixel, channels)...)
				}
			}
			path := ffmpegMakes(t, "a.mkv", "-f rawvideo -s 64x48 -pix_fmt "+format+" -i "+fileOf(t, "raw", raw)+" -c:v "+codec)
			got := readAll(t, path, Options{})
			if half, full := got.frames[100].Y[0], got.last.Y[0]; half < 126 || half > 129 || full < 254 {
				t.Errorf("%d bits in %s: the levels are %d and %d", bits, format, half, full)
			}
		}
	}
}

func TestAPhantomCineKeepsItsRateAndItsLight(t *testing.T) {
	t.Parallel()
	frame := func(level uint16) []byte { return greyPage(16, level, binary.LittleEndian).pixels }
	got := readAll(t, fileOf(t, "a.cine", cineOf(20000, frame(4095), frame(0), frame(1024), frame(4095))), Options{})
	if quarter := got.last.Colour.Linear[got.frames[2].Y[0]]; got.blinks() != "1001" || got.corner() != "top left" || worstError(got.times, 20000, itself) > 1e-3 || quarter < 0.24 || quarter > 0.26 {
		t.Errorf("%s at %v, and a quarter of the light is %v", got.blinks(), got.times, quarter)
	}
}

func TestADNGIsOneUprightPicture(t *testing.T) {
	t.Parallel()
	if installed(t) < ffmpeg51 {
		t.Skip("older releases of ffmpeg read few DNGs or none")
	}
	p := greyPage(16, 65535, binary.LittleEndian)
	// A mosaic of red, green, green and blue, turned on its side.
	p.tags[262], p.tags[274], p.lists = 32803, 6, map[uint16]string{33422: "\x00\x01\x01\x02", 50706: "\x01\x04\x00\x00"}
	if got := readAll(t, fileOf(t, "a.dng", tiffOf(binary.LittleEndian, false, p)), Options{}); !got.Still || got.Width != 48 || got.corner() != "top right" {
		t.Errorf("%+v, lit at the %s", got.Info, got.corner())
	}
}

func TestAHEICPhotoIsPutTogetherAndTurned(t *testing.T) {
	t.Parallel()
	lit, dark := tileOf(t, ",drawbox=0:0:16:16:white:fill"), tileOf(t, "")
	left, mirror := boxOf("irot", "\x01"), boxOf("imir", "\x01")
	for want, data := range map[string][]byte{
		"120×100 top left":     heicOf([4]hevcTile{lit, dark, dark, dark}),
		"120×100 none":         heicOf([4]hevcTile{dark, dark, dark, lit}),
		"100×120 bottom left":  heicOf([4]hevcTile{lit, dark, dark, dark}, left),
		"100×120 top right":    heicOf([4]hevcTile{lit, dark, dark, dark}, boxOf("irot", "\x03")),
		"100×120 bottom right": heicOf([4]hevcTile{lit, dark, dark, dark}, left, mirror),
		"56×36 top left":       heicOf([4]hevcTile{dark, dark, dark, lit}, boxOf("clap", u32(56, 1, 36, 1, 32, 1, 32, 1))),
	} {
		if got := readAll(t, fileOf(t, "a.heic", data), Options{}); !got.Still || fmt.Sprintf("%d×%d %s", got.Width, got.Height, got.corner()) != want || got.damage != "" {
			t.Errorf("%+v, lit at the %s, damage %q; want %s", got.Info, got.corner(), got.damage, want)
		}
	}
	whole := heicOf([4]hevcTile{lit, dark, dark, dark})
	for _, data := range [][]byte{whole[:len(whole)-20], bytes.Replace(whole, []byte(dark.data[:6]), []byte("\xff\xff\xff\xff\xff\xff"), 1)} {
		if r, err := Open(t.Context(), fileOf(t, "a.heic", data), Options{}); err == nil || !strings.Contains(err.Error(), "a.heic: the HEIC photo is damaged") {
			t.Errorf("a damaged photo gives %v, %v", r, err)
		}
	}
}

func FuzzHEIC(f *testing.F) {
	tile := hevcTile{boxOf("hvcC", strings.Repeat("\x03", 22)+"\x01\x20"+u16(1, 2)+"ab"), u32(2) + "cd"}
	f.Add(heicOf([4]hevcTile{tile, tile, tile, tile}, boxOf("irot", "\x01"), boxOf("colr", "nclx"+u16(1, 1, 1)+"\x80")))
	f.Fuzz(func(t *testing.T, data []byte) {
		pictures.KindOf(data)
		pictures.IndexComesLast(bytes.NewReader(data))
		if p, err := pictures.OpenHEIC(bytes.NewReader(data), int64(len(data))); err == nil {
			p.Origin()
			if _ = p.WriteTiles(io.Discard); p.Columns < 1 || p.Rows < 1 || strings.ContainsAny(strings.Join(p.Filters, ""), ",;'[ ") {
				t.Errorf("%+v was taken", p)
			}
		}
	})
}

func FuzzTIFF(f *testing.F) {
	page := tiffPage{tags: map[uint16]uint32{256: 2, 257: 1, 258: 8}, lists: map[uint16]string{270: "ImageJ=1\nimages=2\n"}, pixels: []byte("ab")}
	f.Add(tiffOf(binary.LittleEndian, false, page, page))
	f.Add(append(tiffOf(binary.BigEndian, true, page), "cd"...))
	f.Fuzz(func(t *testing.T, data []byte) {
		pictures.OriginIn(bytes.NewReader(data), int64(len(data)))
		stack, err := pictures.OpenTIFF(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		for page, err := range stack.Pages() {
			if again, failure := pictures.OpenTIFF(bytes.NewReader(page), int64(len(page))); err == nil && (failure != nil || again.Count() != 1) {
				t.Fatalf("a page on its own is no TIFF of one page: %v", failure)
			}
		}
	})
}

func FuzzJPEGs(f *testing.F) {
	f.Add([]byte(strings.Repeat("\xff\xd8\xff\xe1\x00\x10Exif\x00\x00MM\x00*\x00\x00\x00\x08\xff\xc0\x00\x07\x08\x00\x01\x00\x02ab\xff\x00\xff\xd9", 3)))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, isFilm := pictures.InspectJPEG(bytes.NewReader(data))
		count := 0
		for picture, err := range pictures.JPEGs(bytes.NewReader(data), first.Size) {
			if count++; err == nil && (!bytes.Contains(data, picture) || !bytes.HasSuffix(picture, []byte("\xff\xd9"))) {
				t.Fatalf("%q is no picture of the file", picture)
			}
		}
		if isFilm && count < 2 {
			t.Errorf("a film has %d pictures", count)
		}
	})
}
