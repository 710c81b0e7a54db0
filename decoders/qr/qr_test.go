package qr_test

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

func noise(size int, seed byte) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return fmt.Sprintf("%x", data)
}

func noted(text string) func(*testing.T, *report.Report) {
	return func(t *testing.T, r *report.Report) {
		if notes := strings.Join(Source(t, r).Notes, "; "); !strings.Contains(notes, text) {
			t.Errorf("the notes are %q", notes)
		}
	}
}

func TestFilmed(t *testing.T) {
	cases := []Case{
		{Name: "light on dark, mirrored and turned", Payload: noise(90, 1), Set: "inverted=on", Place: "mirror=on angle=140 tilt=30 size=240"},
		{Name: "a ready signal", Payload: noise(200, 2), Set: "version=3 ready=on", Check: noted("ready signal")},
		{Name: "no ready signal", Payload: noise(200, 2), Set: "version=3", Camera: "exposure=1/30", Check: func(t *testing.T, r *report.Report) {
			if s := Source(t, r); len(s.Notes) > 0 {
				t.Errorf("the notes are %q", s.Notes)
			}
		}},
		{Name: "parts from different repeats", Payload: noise(200, 3), Set: "version=3", Camera: "start=0 drop=3,4,5,6 seconds=0.7"},
		{Name: "a missing part is named", Payload: noise(200, 3), Set: "version=3", Camera: "start=0.001 drop=3,4,5 seconds=0.39", Undelivered: true,
			Check: func(t *testing.T, r *report.Report) {
				if p := Source(t, r).Packets[0]; !slices.Equal(p.Missing, []int{2}) || p.PayloadBits != 8*150 {
					t.Errorf("missing %v, with %d bits", p.Missing, p.PayloadBits)
				}
			}},
		{Name: "two sets side by side", Payload: noise(100, 4), Set: "version=2", Camera: "width=640", Place: "size=250 x=160", Edit: func(s *synth.Scenario) {
			other := s.Transmitters[0]
			other.Payload, other.Centre = Value(noise(100, 5)), unit.Point{X: 470}
			s.Transmitters = append(s.Transmitters, other)
		}},
		{Name: "a video reads where no frame does", Payload: noise(260, 6), Set: "version=10", Place: "size=200 gain=0.2 blur=0.9", Camera: "noise=26 crf=12 seconds=1.5",
			Check: noted("combining frames")},
		{Name: "BBQr", Payload: noise(300, 10), Set: "version=5 transfer=bbqr"},
		{Name: "UR with its first part unseen", Payload: noise(90, 11), Set: "version=5 transfer=ur", Camera: "start=0.101 seconds=0.88"},
		{Name: "sixteen of version 40", Payload: noise(47_040, 7), Set: "version=40", Camera: "width=1080 height=1080 seconds=1.8 crf=23", Place: "tilt=8 angle=1 size=1020"},
	}
	for _, version := range []int{1, 6, 7, 14, 21, 27, 33} {
		cases = append(cases, Case{Name: fmt.Sprint("version ", version), Payload: noise(7*version, 8), Set: fmt.Sprint("level=h version=", version), Camera: "seconds=0.1", Place: "tilt=20"})
	}
	Run(t, "qr", "", cases)
}

func save(t *testing.T, picture image.Image) string {
	var data bytes.Buffer
	path := filepath.Join(t.TempDir(), "symbol.png")
	if err := png.Encode(&data, picture); err != nil || os.WriteFile(path, data.Bytes(), 0o644) != nil {
		t.Fatal("cannot write", path, err)
	}
	return path
}

func TestAnotherEncodersSegmentsComeOutExactly(t *testing.T) {
	for text, c := range map[string]struct{ charset, want string }{
		"0123456789": {"", "0123456789"}, "HELLO $1": {"", "HELLO $1"}, "Grüße": {"ISO-8859-1", "Gr\xfc\xdfe"}, "点灯": {"Shift_JIS", "\x93\x5f\x93\x94"},
	} {
		hints := map[gozxing.EncodeHintType]any{}
		if c.charset != "" {
			hints[gozxing.EncodeHintType_CHARACTER_SET] = c.charset
		}
		symbol := Must(qrcode.NewQRCodeWriter().Encode(text, gozxing.BarcodeFormat_QR_CODE, 150, 150, hints))(t)
		if p := Source(t, Must(pipeline.Run(t.Context(), save(t, symbol), pipeline.Options{}))(t)).Packets[0]; string(p.Data) != c.want || p.Text != text {
			t.Errorf("%q gives the bytes %q and the text %q", text, p.Data, p.Text)
		}
	}
}

func pictures(t *testing.T, payload string) (all []*image.RGBA) {
	screen := Must((&Case{Mode: "qr", Payload: payload, Set: "version=1 hold=1"}).Scenario(t).Transmitters[0].Modulate(0))(t).Screen
	for i := range screen.Pictures {
		all = append(all, image.NewRGBA(image.Rect(0, 0, screen.Width, screen.Height)))
		screen.Show(i, all[i])
	}
	return all
}

func TestSeparatePicturesAreJoined(t *testing.T) {
	payload, options := noise(40, 9), pipeline.Options{Series: &pipeline.Series{}}
	parts := pictures(t, payload)
	for i, part := range []int{2, 0, 1} {
		p := Source(t, Must(pipeline.Run(t.Context(), save(t, parts[part]), options))(t)).Packets[0]
		if (p.Status == report.OK) != (i == 2) || len(p.Missing) != 2-i || i == 2 && p.Payload != payload {
			t.Errorf("after %d pictures: %s, missing %v", i+1, p.Status, p.Missing)
		}
	}
	if p := Source(t, Must(pipeline.Run(t.Context(), save(t, parts[1]), options))(t)).Packets[0]; !strings.Contains(p.Problem, "repeats symbol 2") {
		t.Errorf("a symbol of the whole set gives %s: %s", p.Status, p.Problem)
	}
}

func TestPartsOfTwoMessagesFailTheParity(t *testing.T) {
	// Both have the parity 01, but in different halves.
	zeros := strings.Repeat("00", 14)
	first, second := pictures(t, "01"+zeros+"00"+zeros)[0], pictures(t, "00"+zeros+"01"+zeros)[1]
	both := image.NewRGBA(image.Rect(0, 0, 2*first.Rect.Dx(), first.Rect.Dy()))
	draw.Draw(both, first.Rect, first, image.Point{}, draw.Src)
	draw.Draw(both, first.Rect.Add(image.Pt(first.Rect.Dx(), 0)), second, image.Point{}, draw.Src)
	if p := Source(t, Must(pipeline.Run(t.Context(), save(t, both), pipeline.Options{}))(t)).Packets[0]; p.Status != report.Damaged || !strings.Contains(p.Problem, "parity") {
		t.Errorf("%s: %s", p.Status, p.Problem)
	}
}

func TestEverySymbolOfATiledPictureIsRead(t *testing.T) {
	for _, c := range []struct{ columns, rows, side, read int }{{14, 8, 111, 112}, {1, 1, 1100, 1}, {24, 22, 66, 512}} {
		sheet := image.NewGray(image.Rect(0, 0, c.columns*c.side, c.rows*c.side))
		for i := range c.columns * c.rows {
			symbol := Must(qrcode.NewQRCodeWriter().Encode(noise(c.side/8%14, byte(i))+fmt.Sprint(i), gozxing.BarcodeFormat_QR_CODE, c.side, c.side, nil))(t)
			draw.Draw(sheet, symbol.Bounds().Add(image.Pt(i%c.columns, i/c.columns).Mul(c.side)), symbol, image.Point{}, draw.Src)
		}
		r := Must(pipeline.Run(t.Context(), save(t, sheet), pipeline.Options{}))(t)
		texts := map[string]bool{}
		for _, s := range r.Sources {
			if s.Mode == "qr" && s.GoodPackets() == 1 {
				texts[s.Packets[0].Text] = true
			}
		}
		if len(texts) != c.read || (len(r.Warnings) > 0) != (c.read < c.columns*c.rows) {
			t.Errorf("%d of %d symbols are read, with the warnings %q", len(texts), c.columns*c.rows, r.Warnings)
		}
	}
}
