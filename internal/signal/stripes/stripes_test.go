package stripes

import (
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/signal/codes"
)

func frameOf(chips string, first int) Frame {
	f := Frame{First: first}
	for _, chip := range codes.MustBits(chips) {
		f.Level = append(f.Level, slices.Repeat([]float32{float32(chip)}, 6)...)
	}
	return f
}

const message = "1110100110001011010000110111100101001"

func TestOverlappingPiecesCloseALoop(t *testing.T) {
	var texts []string
	for at := 0; at < len(message); at += 5 {
		texts = append(texts, (message + message)[at:][:24])
	}
	if loop := Loop(texts); len(loop) != len(message) || !IsPiece(message, loop) {
		t.Errorf("the loop is %q", loop)
	}
	if loop := Loop(texts[:3]); loop != "" {
		t.Errorf("pieces of half of it give %q", loop)
	}
}

func TestABarcodeStandsAndADriftingLampDoesNot(t *testing.T) {
	barcode, lamp := &Lamp{}, &Lamp{}
	for i := range 60 {
		barcode.Frames, lamp.Frames = append(barcode.Frames, frameOf(message, 100+i%7/2)), append(lamp.Frames, frameOf(message, 100+2*i))
	}
	if !barcode.Stands() || lamp.Stands() {
		t.Errorf("the barcode stands: %v; the lamp: %v", barcode.Stands(), lamp.Stands())
	}
}

func TestAFreeClockCountsAfreshAfterAPause(t *testing.T) {
	f, burst := frameOf("0"+message, 0), frameOf(message+"0", 0)
	f.Level = slices.Concat(f.Level, make([]float32, 63), burst.Level)
	lamp := &Lamp{Frames: []Frame{f}}
	lamp.findEdges(0)
	clocks := lamp.AllClocks(0)
	i := slices.IndexFunc(clocks, func(c Clock) bool { return c.Free && Near(c.Chip, 6, 0.02) })
	if i < 0 || strings.Count(Texts(lamp.Slice(clocks[i]))[0], message) != 2 {
		t.Errorf("the clocks are %v", clocks)
	}
}
