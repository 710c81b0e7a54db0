package throughput

import (
	"context"
	"image"
	"image/draw"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
	"github.com/makiuchi-d/gozxing/qrcode/encoder"

	"github.com/occkit/occkit/extract/panel"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

// A symbol of version 5 at level L has 37 modules a side and holds 106 bytes. Neighbours share a quiet zone.
const qrSide, qrQuiet, qrBytes = 37, 4, 106

// tile is one QR symbol on the screen.
type tile struct {
	at      image.Point
	text    string
	modules *encoder.ByteMatrix
	read    bool
}

// tilesOf fills a screen with symbols whose modules are that many pixels a side.
func tilesOf(width, height, pixels int, picture byte) (tiles []tile, err error) {
	step := (qrSide + qrQuiet) * pixels
	columns, rows := (width-qrQuiet*pixels)/step, (height-qrQuiet*pixels)/step
	data := noise(columns*rows*qrBytes, picture).Bytes
	for i := range columns * rows {
		// The library takes text. Bytes below 128 go unchanged, and the mask makes the modules as random as any.
		text := data[i*qrBytes:][:qrBytes]
		for j := range text {
			text[j] &= 0x7f
		}
		code, err := encoder.Encoder_encode(string(text), decoder.ErrorCorrectionLevel_L, map[gozxing.EncodeHintType]any{gozxing.EncodeHintType_QR_VERSION: 5})
		if err != nil {
			return nil, err
		}
		at := image.Pt(i%columns*step+qrQuiet*pixels, i/columns*step+qrQuiet*pixels)
		tiles = append(tiles, tile{at: at, text: string(text), modules: code.GetMatrix()})
	}
	return tiles, nil
}

func (t *tile) draw(dst *image.RGBA, pixels int) {
	for y, row := range t.modules.GetArray() {
		for x, module := range row {
			if at := t.at.Add(image.Pt(x, y).Mul(pixels)); module == 1 {
				draw.Draw(dst, image.Rectangle{Min: at, Max: at.Add(image.Pt(pixels, pixels))}, image.Black, image.Point{}, draw.Src)
			}
		}
	}
}

// try reads the symbol at its true place, with and without sharpening. No finder could do better, and PixNet gets no
// such help.
func (t *tile) try(frame *video.Frame, toPicture *projective.Map, pixels int) bool {
	const side = qrSide + 2
	left, top, length := float64(t.at.X-pixels), float64(t.at.Y-pixels), float64(side*pixels)
	var light [side * side]float32
	panel.Sample(frame, light[:], side, [4]unit.Point{
		toPicture.Apply(left, top), toPicture.Apply(left+length, top), toPicture.Apply(left+length, top+length), toPicture.Apply(left, top+length),
	})
	for _, sharpening := range [][2]float32{{0, 0}, {0.16, 0.16}, {0.3, 0.1}, {0.3, 0.3}} {
		var levels []float32
		for i := range qrSide * qrSide {
			at := (i/qrSide+1)*side + i%qrSide + 1
			levels = append(levels, light[at]-sharpening[0]*(light[at-1]+light[at+1])-sharpening[1]*(light[at-side]+light[at+side]))
		}
		matrix, _ := gozxing.NewSquareBitMatrix(qrSide)
		middle := dsp.Mean(levels)
		for i, level := range levels {
			if level < middle {
				matrix.Set(i%qrSide, i/qrSide)
			}
		}
		if result, err := decoder.NewDecoder().Decode(matrix, nil); err == nil && result.GetText() == t.text {
			return true
		}
	}
	return false
}

func tiledQR(pixels int) func(context.Context, string, Condition) (float64, error) {
	return func(ctx context.Context, size string, c Condition) (float64, error) {
		// The tiles take the place of PixNet on the same screen, before the same camera.
		take, err := stage("pixnet", "thesis", size, c, flatFrames)
		if err != nil {
			return 0, err
		}
		screen := take.Scene.Layers[0].(*sim.Screen)
		source := screen.Source
		var pictures [flatFrames / 2][]tile
		for i := range pictures {
			if pictures[i], err = tilesOf(source.Width, source.Height, pixels, byte(i)); err != nil {
				return 0, err
			}
		}
		take.Scene.Colour, source.Pictures, source.Draw = false, len(pictures), func(picture int, dst *image.RGBA) {
			draw.Draw(dst, dst.Rect, image.White, image.Point{}, draw.Src)
			for _, t := range pictures[picture] {
				t.draw(dst, pixels)
			}
		}
		toPicture, count := projective.ToQuad(float64(source.Width), float64(source.Height), screen.Corners), 0
		err = withClip(ctx, &take.Scene, func(path string) error {
			return eachFrame(ctx, path, func(frame *video.Frame) {
				tiles := pictures[frame.Index/2%len(pictures)]
				for i := range tiles {
					if t := &tiles[i]; !t.read && t.try(frame, &toPicture, pixels) {
						t.read, count = true, count+1
					}
				}
			})
		})
		return float64(8*qrBytes*count) / float64(take.Scene.Camera.Length), err
	}
}
