// Command occlens calibrates a camera's lens from a recording of a chessboard.
package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/opencv/internal/chessboard"
)

func main() { cliapp.Main(newApp()) }

func newApp() *cli.App {
	board := &cli.StringFlag{Name: "board", Value: chessboard.Usual.String(), Usage: "the board's inner corners, where four squares meet, as `ACROSSxDOWN`"}
	return &cli.App{
		Name: "occlens", Usage: "calibrate a camera's lens from a recording of a chessboard, for occdecode --lens",
		UsageText: "occlens board --out board.svg\nocclens FILE --out phone.yml",
		Description: "FILE is a video or a folder of numbered photos. Film the board in the camera mode that you will use. Move it\n" +
			"slowly to every part of the picture, and tilt it to each side. The exit status is 0 on success and 2 on an error.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Usage: "write the calibration to a .yml, .xml or .json `FILE`", TakesFile: true}, board,
			&cli.BoolFlag{Name: "fisheye", Usage: "use the model for a lens that sees more than about 120 degrees"},
		},
		Action: calibrate,
		Commands: []*cli.Command{{
			Name: "board", Usage: "draw the chessboard, to print or to show on a flat screen",
			Flags:  []cli.Flag{&cli.StringFlag{Name: "out", Usage: "write it to an .svg or .png `FILE`", TakesFile: true}, board},
			Action: drawBoard,
		}},
	}
}

// outputOf checks --board and --out, and gives the output's extension. For standard output that is the first of those allowed.
func outputOf(c *cli.Context, allowed ...string) (board chessboard.Board, extension string, err error) {
	if board, err = chessboard.ParseBoard(c.String("board")); err != nil {
		return board, "", fmt.Errorf("--board: %w", err)
	}
	if c.String("out") == "-" {
		return board, allowed[0], nil
	}
	for _, extension := range allowed {
		if strings.EqualFold(filepath.Ext(c.String("out")), extension) {
			return board, extension, nil
		}
	}
	return board, "", fmt.Errorf("give --out a file whose name ends in one of %s", strings.Join(allowed, ", "))
}

func write(c *cli.Context, fill func(io.Writer) error) error {
	if c.String("out") == "-" {
		return fill(c.App.Writer)
	}
	return atomicfile.Write(c.String("out"), fill)
}

func drawBoard(c *cli.Context) error {
	switch board, extension, err := outputOf(c, ".svg", ".png"); {
	case err != nil:
		return err
	case c.NArg() > 0:
		return errors.New("board takes flags only; the output goes after --out")
	case extension == ".png":
		return write(c, board.WritePNG)
	default:
		return write(c, board.WriteSVG)
	}
}
