package projective

import (
	"math"
	"testing"

	"github.com/occkit/occkit/internal/base/unit"
)

func TestTheLensIsFoundWithTheMap(t *testing.T) {
	corners := [4]unit.Point{{X: 200, Y: 30}, {X: 1000, Y: 70}, {X: 1050, Y: 650}, {X: 180, Y: 700}}
	for _, barrel := range []float64{0, 0.15, 0.5} {
		truth := View{ToQuad(4, 4, corners), Lens{Centre: LensOf(1280, 720, nil).Centre, Barrel: barrel}}
		var pairs []Pair
		for i := range 25 {
			from := unit.Point{X: float64(i % 5), Y: float64(i / 5)}
			pairs = append(pairs, Pair{from, truth.Apply(from.X, from.Y), 1})
		}
		v := View{Lens: LensOf(1280, 720, nil)}
		if !v.FitWithLens(pairs) || math.Abs(v.Lens.Barrel-barrel) > 0.01 || v.Apply(0.5, 3.5).Distance(truth.Apply(0.5, 3.5)) > 0.2 {
			t.Errorf("a barrel of %v is found as %.3f", barrel, v.Lens.Barrel)
		}
		if back := truth.Lens.Straighten(truth.Lens.Bend(corners[0])); back.Distance(corners[0]) > 0.01 {
			t.Errorf("a barrel of %v takes %v to %v and back", barrel, corners[0], back)
		}
	}
}
