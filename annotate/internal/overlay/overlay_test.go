package overlay

import (
	"bytes"
	"image"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/decoders"
	_ "github.com/occkit/occkit/internal/base/seeded"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

const frames = 12

// scene has a lamp in each box, which moves by drift in each of twelve frames a tenth of a second apart. Each sends
// the packet, as a delimiter up to 0.15 s and then four frames of ID and four of payload.
func scene(t rapid.TB, size, drift image.Point, p report.Packet, boxes ...report.Box) *Overlay {
	r := &report.Report{Video: report.Video{Width: size.X, Height: size.Y, Frames: frames}}
	for i := range frames {
		r.Times = append(r.Times, decoders.Seconds(i)/10)
	}
	p.Start, p.End = 0.05, 0.95
	for _, box := range boxes {
		var track report.Track
		for i := range frames {
			track.Points = append(track.Points, report.TrackPoint{Frame: i, Box: report.Box{box[0] + i*drift.X, box[1] + i*drift.Y, box[2], box[3]}, Level: float32(i % 2)})
		}
		r.Sources = append(r.Sources, report.Source{Mode: "ufsook", Packets: []report.Packet{p}, Detail: &report.Detail{
			Tracks: []report.Track{track},
			Spans:  []decoders.Span{decoders.FieldSpan("sfd", 0.05, 0.15), decoders.FieldSpan("id", 0.15, 0.55), decoders.FieldSpan("payload", 0.55, 0.95)},
		}})
	}
	clip, err := timeline.New(r, false)
	if err != nil {
		t.Fatal(err)
	}
	o, err := New(clip, false)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

var good = report.Packet{Status: report.OK, ID: "5", IDBits: 4, Payload: "c0ffee42", PayloadBits: 32}

func TestCardsCoverNeitherEachOtherNorALamp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]image.Point{{640, 360}, {360, 640}, {96, 64}, {1920, 1080}, {3840, 2160}}).Draw(t, "size")
		boxes := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) report.Box {
			side := rapid.IntRange(1, size.Y/20).Draw(t, "side")
			return report.Box{rapid.IntRange(0, size.X-side).Draw(t, "x"), rapid.IntRange(0, size.Y-side).Draw(t, "y"), side, side}
		}), 1, 20).Draw(t, "lamps")
		o := scene(t, size, image.Pt(rapid.IntRange(-9, 9).Draw(t, "across"), rapid.IntRange(-9, 9).Draw(t, "down")), good, boxes...)
		for frame := range frames {
			o.place(frame)
			for i, k := range o.cards {
				if !k.area.In(o.picture) || len(boxes) <= 2 && len(k.parts) > 0 && k.area.Empty() {
					t.Fatalf("frame %d: card %d is at %v", frame, i, k.area)
				}
				for j, other := range o.cards {
					if i != j && k.area.Overlaps(other.area) || k.area.Overlaps(other.whole) {
						t.Fatalf("frame %d: card %d at %v covers source %d", frame, i, k.area, j)
					}
				}
			}
		}
	})
}

func TestTextGrowsWithThePicture(t *testing.T) {
	for _, size := range []image.Point{{96, 64}, {640, 360}, {1080, 1920}, {3840, 2160}} {
		o := scene(t, size, image.Point{}, good, report.Box{9, 9, 9, 9})
		if short := min(o.picture.Dx(), o.picture.Dy()); o.font.Height < max(16, short/36) || len(o.strip.panels) != 1 || o.Size.X > o.Size.Y != (size.X > size.Y) {
			t.Errorf("%v becomes %v, with lines of %d pixels and %d panels", size, o.Size, o.font.Height, len(o.strip.panels))
		}
	}
}

func TestACardStaysPutWhileItsLampShakes(t *testing.T) {
	o := scene(t, image.Pt(640, 360), image.Pt(0, 1), good, report.Box{200, 100, 12, 12})
	o.place(0)
	first := o.cards[0].area
	if o.place(5); o.cards[0].area != first {
		t.Errorf("it moves from %v to %v", first, o.cards[0].area)
	}
}

func TestThePayloadGrowsFieldByField(t *testing.T) {
	text := good
	text.Text = "a long text"
	for want, p := range map[string]report.Packet{
		"no packet |SFD |ID 0b0···|ID 0b01··|ID 0b010·|ID 0b0101|PAYLOAD c0······|PAYLOAD c0ff····|PAYLOAD c0ffee··|PAYLOAD c0ffee42|no packet ": good,
		"|PAYLOAD a ······|PAYLOAD a lon···|PAYLOAD …ng t···|PAYLOAD …ng text|":                                                                  text,
	} {
		o := scene(t, image.Pt(640, 360), image.Point{}, p, report.Box{9, 9, 9, 9})
		var lines []string
		for frame := range frames - 1 {
			m := o.clip.Shown[0].Moment(frame)
			if lines = append(lines, fieldOf(m)+" "+o.arriving(m, 8)); (m.Last != nil) != (frame == 10) {
				t.Errorf("frame %d has the verdict %v", frame, m.Last)
			}
		}
		if got := strings.Join(lines, "|"); !strings.Contains(got, want) {
			t.Errorf("got %s", got)
		}
	}
}

// luma is the brightness of a part of an annotated frame, cut to black and white.
func luma(o *Overlay, frame int, part func() image.Rectangle) (lit []byte) {
	f := video.NewFrame(o.clip.Video.Width, o.clip.Video.Height, 1, video.BT709())
	f.Index = frame
	dst := video.NewFrame(o.Size.X, o.Size.Y, 1, f.Colour)
	o.Draw(dst, f)
	for r, i := part(), 0; i < r.Dx()*r.Dy(); i++ {
		lit = append(lit, dst.Y[(r.Min.Y+i/r.Dx())*dst.Width+r.Min.X+i%r.Dx()]/128)
	}
	return lit
}

func TestVerdictsAndStatesShowWithoutColour(t *testing.T) {
	damaged, lamp := good, report.Box{200, 100, 12, 12}
	damaged.Status = report.Damaged
	a, b := scene(t, image.Pt(640, 360), image.Point{}, good, lamp), scene(t, image.Pt(640, 360), image.Point{}, damaged, lamp)
	_, gauge := a.markOf(a.clip.Shown[0], lamp.Rect())
	for name, c := range map[string]struct {
		other      *Overlay
		otherFrame int
		part       func() image.Rectangle
	}{
		"card": {b, 10, func() image.Rectangle {
			r := a.cards[0].area
			r.Min.Y, r.Max.X = r.Max.Y-a.font.Height, r.Min.X+70
			return r
		}},
		"strip": {b, 10, func() image.Rectangle { r := a.strip.panels[0].area; r.Min.Y = r.Max.Y - a.font.Height; return r }},
		"gauge": {a, 9, func() image.Rectangle { return gauge }},
	} {
		one, other, differing := luma(a, 10, c.part), luma(c.other, c.otherFrame, c.part), 0
		for i := range one {
			differing += int(one[i] ^ other[i])
		}
		if differing < len(one)/10 || !bytes.Contains(other, []byte{1}) {
			t.Errorf("the %s differs in %d of %d pixels", name, differing, len(one))
		}
	}
}

func TestNoPlotIsEmpty(t *testing.T) {
	for name, edit := range map[string]func(*timeline.Source){
		"before the lamp comes into view": func(s *timeline.Source) { s.LEDs[0].Points = s.LEDs[0].Points[frames-1:] },
		"stripes that this frame lacks":   func(s *timeline.Source) { s.Striped = true },
	} {
		o := scene(t, image.Pt(640, 360), image.Point{}, good, report.Box{200, 100, 12, 12})
		edit(o.clip.Shown[0])
		plot := axis{area: o.strip.panels[0].area}.band(0.27, 0.72).area
		if !bytes.Contains(luma(o, 6, func() image.Rectangle { return plot }), []byte{1}) {
			t.Errorf("%s: the plot is empty", name)
		}
	}
}

func TestOnlyAnIDOrAPayloadShowsDigits(t *testing.T) {
	o := scene(t, image.Pt(640, 360), image.Point{}, good, report.Box{100, 100, 10, 10})
	m := o.cards[0].source.Moment(7)
	for m.Field = range map[string]bool{decoders.FieldCheck: true, decoders.FieldHeader: true, decoders.FieldSFD: true, decoders.FieldPayload: true} {
		if shown := o.arriving(m, 20); (shown != "") != (m.Field == decoders.FieldPayload) {
			t.Errorf("%s shows %q", m.Field, shown)
		}
	}
}
