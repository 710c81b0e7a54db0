package trialtest

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// Texture writes a backdrop of overlapping coloured rectangles, from specks to walls, and returns its path.
func Texture(t testing.TB, seed uint64) string {
	const width, height, rectangles = 640, 360, 1500
	random, picture := rand.New(rand.NewPCG(seed, 0)), image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range rectangles {
		side, grey := 4+width/(1+i/12), 40+random.IntN(150)
		corner := image.Pt(random.IntN(width+side)-side, random.IntN(height+side)-side)
		tint := func() uint8 { return uint8(grey + random.IntN(50)) }
		draw.Draw(picture, image.Rect(0, 0, side/2+random.IntN(side), side/2+random.IntN(side)).Add(corner), image.NewUniform(color.RGBA{tint(), tint(), tint(), 255}), image.Point{}, draw.Src)
	}
	var file bytes.Buffer
	path := filepath.Join(t.TempDir(), "texture.png")
	if err := png.Encode(&file, picture); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, file.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
