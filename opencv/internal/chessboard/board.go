// Package chessboard calibrates a lens from a recording of a chessboard, and draws the board.
package chessboard

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// Board counts the inner corners, where four squares meet, as OpenCV does.
type Board struct{ Across, Down int }

// Usual is the board of OpenCV's own pattern, which has 10 by 7 squares.
var Usual = Board{9, 6}

func (b Board) String() string { return fmt.Sprintf("%dx%d", b.Across, b.Down) }

// ParseBoard reads a size such as 9x6.
func ParseBoard(text string) (b Board, err error) {
	const fewest, most = 3, 40
	across, down, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x")
	b.Across, _ = strconv.Atoi(strings.TrimSpace(across))
	b.Down, _ = strconv.Atoi(strings.TrimSpace(down))
	if min(b.Across, b.Down) < fewest || max(b.Across, b.Down) > most {
		return b, fmt.Errorf("%.40q is not a count of inner corners such as 9x6, with %d to %d each way", text, fewest, most)
	}
	return b, nil
}

// places are the corners in reading order, a square apart.
func (b Board) places() (places []r3.Vec) {
	for i := range b.Across * b.Down {
		places = append(places, r3.Vec{X: float64(i % b.Across), Y: float64(i / b.Across)})
	}
	return places
}

// page is the size in squares of the board with the white margin that finding it needs. black lists its black squares.
func (b Board) page() (size image.Point, black []image.Point) {
	for y := range b.Down + 1 {
		for x := y % 2; x <= b.Across; x += 2 {
			black = append(black, image.Pt(x+1, y+1))
		}
	}
	return image.Pt(b.Across+3, b.Down+3), black
}

// WriteSVG draws the board to fit a sheet of A4 or Letter that lies on its side.
func (b Board) WriteSVG(w io.Writer) error {
	var out bytes.Buffer
	size, black := b.page()
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="255mm" height="186mm" viewBox="0 0 %d %d" shape-rendering="crispEdges">`+"\n", size.X, size.Y)
	fmt.Fprintf(&out, "<title>A chessboard with %v inner corners</title>\n"+`<rect width="%d" height="%d" fill="white"/>`+"\n", b, size.X, size.Y)
	for _, p := range black {
		fmt.Fprintf(&out, `<rect x="%d" y="%d" width="1" height="1"/>`+"\n", p.X, p.Y)
	}
	out.WriteString("</svg>\n")
	_, err := out.WriteTo(w)
	return err
}

// WritePNG draws the board for a screen.
func (b Board) WritePNG(w io.Writer) error {
	const longestSide = 2400
	size, black := b.page()
	square := longestSide / max(size.X, size.Y)
	picture := image.NewGray(image.Rectangle{Max: size.Mul(square)})
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	for _, p := range black {
		draw.Draw(picture, image.Rect(0, 0, square, square).Add(p.Mul(square)), image.Black, image.Point{}, draw.Src)
	}
	return png.Encode(w, picture)
}
