package page

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// plan is a drawing of the ground from above. Its places are in the drawing's own pixels.
type plan struct {
	Title, Caption string
	Width, Height  float64
	Rules          []rule
	// Ways has the points of each unbroken line.
	Ways  []string
	Marks []mark
}

// rule is a line of the grid, with the coordinate that it stands for.
type rule struct {
	From, To, Label unit.Point
	Text            string
}

type mark struct {
	unit.Point
	Kind, Text string
}

// step is a place on the ground at a time.
type step struct {
	unit.Point
	time unit.Seconds
}

func plansOf(r *report.Report) (plans []plan) {
	if len(r.Path) > 0 {
		var way []step
		var lamps []mark
		for _, p := range r.Path {
			way = append(way, step{unit.Point{X: p.X, Y: p.Y}, p.Time})
		}
		for i := range r.Sources {
			if name, place := r.Sources[i].Named(); place != nil {
				lamps = append(lamps, mark{unit.Point{X: place.X, Y: place.Y}, "lamp", cmp.Or(name, fmt.Sprint("source ", i+1))})
			}
		}
		plans = append(plans, draw("The camera's path, from above", "x runs to the right and y up, in the map's units. Yellow dots are lamps.", lamps, way))
	}
	marks, ways := []mark{{Kind: "lamp", Text: "camera"}}, [][]step{}
	for _, v := range r.Vehicles {
		var way []step
		for _, s := range v.Track {
			sin, cos := math.Sincos(s.Bearing * math.Pi / 180)
			way = append(way, step{unit.Point{X: sin, Y: cos}.Times(s.Range), s.Time})
		}
		if len(way) > 0 {
			ways, marks = append(ways, way), append(marks, mark{way[len(way)/2].Point, "end", v.ID})
		}
	}
	if len(ways) > 0 {
		plans = append(plans, draw("The vehicles, from above", "The camera looks up the page. Distances are in the units that the lamps send.", marks, ways...))
	}
	return plans
}

// draw fits marks and ways on the ground into a drawing, at one scale both ways.
func draw(title, caption string, marks []mark, ways ...[]step) plan {
	// The margin leaves room for labels. A way is broken where nothing is known for longestGap.
	const width, height, margin, longestGap, mostPoints = 720, 440, 50, 0.5, 4000
	var all []unit.Point
	for _, way := range ways {
		for _, end := range []step{way[0], way[len(way)-1]} {
			marks = append(marks, mark{end.Point, "end", fmt.Sprintf("%.1f s", float64(end.time))})
		}
		for _, s := range way {
			all = append(all, s.Point)
		}
	}
	for _, m := range marks {
		all = append(all, m.Point)
	}
	ground := unit.Bounds(all...)
	scale := min((width-4*margin)/max(ground.W, 1e-3), (height-2*margin)/max(ground.H, 1e-3))
	onPage := func(p unit.Point) unit.Point {
		p = p.Minus(ground.Centre()).Times(scale)
		return unit.Point{X: math.Round(10*(width/2+p.X)) / 10, Y: math.Round(10*(height/2-p.Y)) / 10}
	}
	p := plan{Title: title, Caption: caption, Width: width, Height: height}
	p.rule(unit.Around(ground.Centre(), width/scale, height/scale), onPage)
	for _, m := range marks {
		p.Marks = append(p.Marks, mark{onPage(m.Point), m.Kind, m.Text})
	}
	for _, way := range ways {
		var points strings.Builder
		for i, s := range way {
			if i > 0 && s.time-way[i-1].time > longestGap {
				p.Ways = append(p.Ways, points.String())
				points.Reset()
			}
			if at := onPage(s.Point); i%(1+len(way)/mostPoints) == 0 {
				fmt.Fprintf(&points, "%g,%g ", at.X, at.Y)
			}
		}
		p.Ways = append(p.Ways, points.String())
	}
	return p
}

// rule lays a grid over the ground that is shown, at a round spacing.
func (p *plan) rule(shown unit.Box, onPage func(unit.Point) unit.Point) {
	const mostLines, inset = 12, 12
	spacing := math.Pow(10, math.Floor(math.Log10(shown.W/mostLines)))
	for _, factor := range []float64{2, 2.5, 2} {
		if shown.W/spacing > mostLines {
			spacing *= factor
		}
	}
	for k := range mostLines + 1 {
		x, y := (math.Ceil(shown.X/spacing)+float64(k))*spacing, (math.Ceil(shown.Y/spacing)+float64(k))*spacing
		at := onPage(unit.Point{X: x, Y: y})
		if at.X < p.Width {
			p.Rules = append(p.Rules, rule{unit.Point{X: at.X}, unit.Point{X: at.X, Y: p.Height}, unit.Point{X: at.X + 2, Y: p.Height - 2}, short(x)})
		}
		if at.Y > inset && at.Y < p.Height-inset {
			p.Rules = append(p.Rules, rule{unit.Point{Y: at.Y}, unit.Point{X: p.Width, Y: at.Y}, unit.Point{Y: at.Y - 2}, short(y)})
		}
	}
}

func short(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }
