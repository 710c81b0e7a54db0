package study

import (
	"encoding/csv"
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Figure is some curves over the same values of X.
type Figure struct {
	Title, X, Y string
	Curves      []Curve
	// Ranked spaces the values of X evenly. Logarithmic is for Y, and leaves out the points at 0.
	Ranked, Logarithmic bool
}

// Curve is a named series of points.
type Curve struct {
	Name   string
	Points plotter.XYs
}

func (c *Curve) add(x, y float64) { c.Points = append(c.Points, plotter.XY{X: x, Y: y}) }

// WriteCSV writes a row for each point.
func WriteCSV(w io.Writer, figures []Figure) error {
	rows := [][]string{{"figure", "curve", "x_unit", "x", "y_unit", "y"}}
	for _, f := range figures {
		for _, c := range f.Curves {
			for _, p := range c.Points {
				rows = append(rows, []string{f.Title, c.Name, f.X, fmt.Sprint(p.X), f.Y, fmt.Sprintf("%.3g", p.Y)})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (f *Figure) frame() *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text = f.Title, f.X
	return p
}

func (f *Figure) rankNames() (names []string) {
	for _, p := range f.Curves[0].Points {
		names = append(names, fmt.Sprint(p.X))
	}
	return names
}

func (f *Figure) lines() (*plot.Plot, error) {
	p := f.frame()
	p.Y.Label.Text, p.Legend.Top, p.Legend.Left = f.Y, true, !f.Logarithmic
	p.Add(plotter.NewGrid())
	for i, c := range f.Curves {
		points := slices.Clone(c.Points)
		for k := 0; k < len(points) && f.Ranked; k++ {
			points[k].X = float64(k)
		}
		line, marks, err := plotter.NewLinePoints(slices.DeleteFunc(points, func(p plotter.XY) bool { return f.Logarithmic && p.Y <= 0 }))
		if err != nil {
			return nil, err
		}
		line.Color, marks.Color, marks.Shape = plotutil.DarkColors[i], plotutil.DarkColors[i], plotutil.Shape(i)
		p.Add(line, marks)
		p.Legend.Add(c.Name, line, marks)
	}
	if f.Ranked {
		p.NominalX(f.rankNames()...)
	}
	if p.Y.Min, p.Y.Max = 0, 1; f.Logarithmic {
		p.Y.Scale, p.Y.Tick.Marker, p.Y.Min, p.Y.Max = plot.LogScale{}, plot.LogTicks{Prec: 1}, 1e-6, 100
	}
	return p, nil
}

// shares is a figure's curves as the rows of a heat map, the first at the top.
type shares []Curve

func (s shares) Dims() (columns, rows int) { return len(s[0].Points), len(s) }
func (s shares) Z(column, row int) float64 { return s[len(s)-1-row].Points[column].Y }
func (shares) X(column int) float64        { return float64(column) }
func (shares) Y(row int) float64           { return float64(row) }

// The palette runs from white to a blue on which black text is still legible.
func (shares) Colors() (shades []color.Color) {
	for i := range uint8(21) {
		shades = append(shades, color.RGBA{R: 255 - 7*i, G: 255 - 4*i, B: 255 - i, A: 255})
	}
	return shades
}

func (f *Figure) heatMap() (*plot.Plot, error) {
	grid, p := shares(f.Curves), f.frame()
	heat := plotter.NewHeatMap(grid, grid)
	heat.Min, heat.Max = 0, 1
	var cells plotter.XYLabels
	var names []string
	for row, c := range slices.Backward(f.Curves) {
		names = append(names, c.Name)
		for column, point := range c.Points {
			cells.XYs = append(cells.XYs, plotter.XY{X: float64(column), Y: float64(len(f.Curves) - 1 - row)})
			cells.Labels = append(cells.Labels, fmt.Sprintf("%.0f", 100*point.Y))
		}
	}
	labels, err := plotter.NewLabels(cells)
	if err != nil {
		return nil, err
	}
	for i := range labels.TextStyle {
		labels.TextStyle[i].XAlign, labels.TextStyle[i].YAlign = draw.XCenter, draw.YCenter
	}
	p.Add(heat, labels)
	p.NominalX(f.rankNames()...)
	p.NominalY(names...)
	p.Title.Text += ": % of " + f.Y
	return p, nil
}

// WriteLines draws the figures as curves on one PNG.
func WriteLines(w io.Writer, figures []Figure) error {
	return sheet(w, figures, 3, 240, (*Figure).lines)
}

// WriteHeatMaps draws figures of shares as shaded tables on one PNG, since so many curves would hide each other.
func WriteHeatMaps(w io.Writer, figures []Figure) error {
	return sheet(w, figures, 4, vg.Length(80+15*len(figures[0].Curves)), (*Figure).heatMap)
}

func sheet(w io.Writer, figures []Figure, across int, height vg.Length, plotOf func(*Figure) (*plot.Plot, error)) error {
	const width, gap = 960, 14
	tiles := draw.Tiles{Cols: across, Rows: (len(figures) + across - 1) / across, PadX: gap, PadY: gap, PadTop: gap / 2, PadLeft: gap / 2, PadRight: gap, PadBottom: 2 * gap}
	picture := vgimg.New(width, vg.Length(tiles.Rows)*height+2*gap)
	canvas := draw.New(picture)
	for i := range figures {
		p, err := plotOf(&figures[i])
		if err != nil {
			return err
		}
		if p.Draw(tiles.At(canvas, i%across, i/across)); i == 0 {
			canvas.FillText(p.X.Label.TextStyle, vg.Point{X: width / 2, Y: gap / 2}, "Simulated by occsynth envelope")
		}
	}
	_, err := vgimg.PngCanvas{Canvas: picture}.WriteTo(w)
	return err
}
