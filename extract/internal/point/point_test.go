package point

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/video"
)

func frameOf(luma func(p unit.Point) float64) *video.Frame {
	const side = 96
	f := video.NewFrame(side, side, 1, video.BT709())
	for i := range f.Y {
		f.Y[i] = byte(luma(unit.Point{X: float64(i%side) + 0.5, Y: float64(i/side) + 0.5}))
	}
	for i := range f.U {
		f.U[i], f.V[i] = 128, 128
	}
	return f
}

var centre = unit.Point{X: 48.3, Y: 40.6}

// disc is a lamp with a soft edge.
func disc(size float64) func(unit.Point) float64 {
	return func(p unit.Point) float64 { return 50 + 170*math.Max(0, math.Min(1, size/2+0.6-p.Distance(centre))) }
}

func TestABlobIsFittedToAPartOfAPixel(t *testing.T) {
	for _, size := range []float64{5, 12, 30} {
		b, ok := blobAt(scene.ViewOf(frameOf(disc(size)), 2), scene.Luma, 47, 41, 50)
		if !ok || b.at.Distance(centre) > 0.25 || math.Abs(b.w-size) > 0.6 || math.Abs(b.h-size) > 0.6 {
			t.Errorf("a disc of %v pixels gives %+v, %v", size, b, ok)
		}
	}
}

func TestEdgesAndLinesAreNoBlobs(t *testing.T) {
	for name, isLit := range map[string]func(p unit.Point) bool{
		"edge": func(p unit.Point) bool { return p.X > 45 },
		"line": func(p unit.Point) bool { return math.Abs(p.Y-p.X+8) < 3 },
		"cross": func(p unit.Point) bool {
			return min(math.Abs(p.X-48), math.Abs(p.Y-40)) < 1.5 && p.Distance(centre) < 15
		},
	} {
		v := scene.ViewOf(frameOf(func(p unit.Point) float64 {
			if isLit(p) {
				return 220
			}
			return 50
		}), 2)
		s := v.Smoothed(scene.Luma)
		if ground, standsOut := groundAround(&s, image.Pt(48, 40), 220, 44); standsOut {
			if b, ok := blobAt(v, scene.Luma, 48, 40, ground); ok {
				t.Errorf("%s gives %+v", name, b)
			}
		}
	}
}

func TestOnlyALampThatIsCutHasATilt(t *testing.T) {
	for _, size := range []float64{8, 19, 37} {
		lamp := spot{centre, size, size}
		whole := read(scene.ViewOf(frameOf(disc(size)), 2), scene.Luma, lamp, 50)
		cut := read(scene.ViewOf(frameOf(func(p unit.Point) float64 {
			if p.Y < centre.Y {
				return 50
			}
			return disc(size)(p)
		}), 2), scene.Luma, lamp, 50)
		if math.Hypot(float64(whole.TiltX), float64(whole.TiltY)) > 0.01 || cut.TiltY < 0.7*whole.Body {
			t.Errorf("%v pixels: whole %+v, cut %+v", size, whole.Levels, cut.Levels)
		}
	}
}

func TestTheSpreadDoesNotDependOnTheOutline(t *testing.T) {
	v := scene.ViewOf(frameOf(func(p unit.Point) float64 { return min(1.1*disc(14)(p), 235) }), 2)
	want := spreadOf(v, spot{centre, 14, 14}, 55)
	if got := spreadOf(v, spot{centre.Plus(unit.Point{X: 0.5}), 13, 13}, 55); math.Abs(float64(got-want)) > 0.1 || math.Abs(float64(want)-14) > 0.6 {
		t.Errorf("%v by a poor outline and %v by a good one", got, want)
	}
}

// A forward filter alone would leave the bend in the dark, and miss by 9 pixels.
func TestACourseIsBridgedThroughTheDarkFromBothEnds(t *testing.T) {
	const frames, darkFrom, darkTo = 45, 12, 27
	truth := func(frame int) unit.Point {
		return unit.Point{X: 8 * float64(frame), Y: 0.04 * math.Pow(math.Max(0, float64(frame-darkFrom)), 2)}
	}
	film, lamp, fixes := &scene.Film{}, look{w: 10, h: 10}, make([]fix, frames)
	for frame := range frames {
		if film.Add(frameOf(disc(5)), frame); frame < darkFrom || frame >= darkTo {
			fixes[frame] = fix{seen, truth(frame), lamp}
		}
	}
	places, _ := new(smoother).smooth(newCourse(truth(0), 1000, 8), film, 0, fixes, frames, &lamp)
	for frame, at := range places {
		if at.Distance(truth(frame)) > 1 {
			t.Errorf("frame %d is at %.1f, not %.1f", frame, at, truth(frame))
		}
	}
}

func TestARowTakesTheOffsetThatMostOfItsLampsShare(t *testing.T) {
	// Three LEDs, 12 pixels apart, have jumped by 7. Two of them are nearer to their neighbour's blob.
	var claims []claim
	for _, miss := range []float64{7, 7, 7, -5, -5} {
		claims = append(claims, claim{miss: unit.Point{X: miss}})
	}
	if miss, found := agreedMiss(claims, 4, 2); !found || math.Abs(miss.X-7) > 0.01 {
		t.Errorf("the row moved by %v, %v", miss, found)
	}
}

func TestABusyTileLeavesTriesForTheOthers(t *testing.T) {
	const faint = boldNovelty / 2
	tries := budget{faint: allowance{4, 3}, bold: allowance{10, 5}, turns: 1}
	at := func(x, y float64) tile { return tileAt(unit.Point{X: x, Y: y}, unit.Box{W: 800, H: 500}) }
	busy, beside, far := at(20, 20), at(150, 20), at(700, 400)
	for tries.allows(busy, faint) {
		tries.note(busy, 1)
	}
	if !tries.allows(beside, faint) {
		t.Errorf("one tile took all the tries: %+v", tries)
	}
	if tries.note(beside, 1); tries.allows(far, faint) || tries.owes(beside) {
		t.Errorf("the tries never end: %+v", tries)
	}
	if !tries.owes(far) || !tries.allows(busy, boldNovelty) {
		t.Errorf("a quiet tile or a bold spot gets no try: %+v", tries)
	}
}

// By the zero-one principle, comparisons that sort every list of 0s and 1s sort any list.
func TestSixteenLevelsAreSorted(t *testing.T) {
	for pattern := range 1 << ringPoints {
		var levels [ringPoints]uint8
		for i := range levels {
			levels[i] = uint8(pattern >> i & 1)
		}
		if sortSixteen(&levels); !slices.IsSorted(levels[:]) {
			t.Fatalf("%016b became %v", pattern, levels)
		}
	}
}

func TestWhatChangesWithItsSurroundingsIsNotBelieved(t *testing.T) {
	for name, c := range map[string]struct {
		lamp, around [2]uint8
		believed     bool
	}{
		"a lamp":         {[2]uint8{50, 220}, [2]uint8{50, 52}, true},
		"a speck":        {[2]uint8{218, 220}, [2]uint8{50, 52}, false},
		"a part of fire": {[2]uint8{110, 220}, [2]uint8{40, 150}, false},
	} {
		track := &Track{look: look{w: 10, h: 10, contrasts: [scene.Channels]float64{170}}}
		for frame := range 30 {
			g := glance{middle: int(c.lamp[frame%2]), nearby: int(c.lamp[frame%2])}
			for i := range g.ring {
				g.ring[i], g.edge[i%len(g.edge)] = c.around[frame%2], c.around[frame%2]
			}
			track.watch(g, &fix{seen, centre, track.look}, spot{centre, 10, 10}, 229)
		}
		if track.believed() != c.believed {
			t.Errorf("%s: %+v", name, track.conduct)
		}
	}
}
