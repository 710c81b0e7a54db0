package pixels

import (
	"bytes"
	"image"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/occkit/occkit/internal/base/seeded"
)

func TestKernelsMatchTheirPortableTwins(t *testing.T) {
	for _, k := range vectorKernels() {
		t.Run(k.name, func(t *testing.T) { checkKernels(t, k) })
	}
}

func checkKernels(t *testing.T, k kernels) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 150).Draw(t, "n")
		row := rapid.SliceOfN(rapid.Byte(), 2*n, 2*n)
		a, b := row.Draw(t, "a"), row.Draw(t, "b")
		for i, pair := range [][2]func(dst, upper, lower []byte){{k.halveMean, halveMeanPortable}, {k.halvePeak, halvePeakPortable}} {
			got, want := make([]byte, n), make([]byte, n)
			pair[0](got, a, b)
			if pair[1](want, a, b); !bytes.Equal(got, want) {
				t.Fatalf("halving kernel %d gives %v, want %v", i, got, want)
			}
		}
		for i, pair := range [][2]func(dst, src []byte){{k.raise, raisePortable}, {k.lower, lowerPortable}, {k.subtract, subtractPortable}, {k.blend, blendPortable}} {
			got, want := slices.Clone(a), slices.Clone(a)
			pair[0](got[:n], b)
			if pair[1](want[:n], b); !bytes.Equal(got, want) {
				t.Fatalf("pairwise kernel %d gives %v, want %v", i, got, want)
			}
		}
	})
}

func TestDilateGivesTheMaximumOfTheSquare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, h, radius := rapid.IntRange(1, 20).Draw(t, "w"), rapid.IntRange(1, 9).Draw(t, "h"), rapid.IntRange(0, 7).Draw(t, "radius")
		src := Plane{w, h, rapid.SliceOfN(rapid.Byte(), w*h, w*h).Draw(t, "pix")}
		var got, scratch Plane
		got.CopyOf(src)
		got.Dilate(radius, &scratch)
		for i, v := range got.Pix {
			want := 0
			for dy := -radius; dy <= radius; dy++ {
				for dx := -radius; dx <= radius; dx++ {
					want = max(want, src.At(i%w+dx, i/w+dy))
				}
			}
			if int(v) != want {
				t.Fatalf("pixel %d is %d, want %d", i, v, want)
			}
		}
	})
}

func TestSmoothWeighsOneTwoOneEachWay(t *testing.T) {
	p, scratch := Plane{5, 5, make([]byte, 25)}, Plane{}
	p.Pix[12] = 160
	if p.Smooth(&scratch); !bytes.Equal(p.Pix[5:20], []byte{0, 10, 20, 10, 0, 0, 20, 40, 20, 0, 0, 10, 20, 10, 0}) {
		t.Error(p.Pix)
	}
}

func TestTakeFollowsAPatchRoundCorners(t *testing.T) {
	p := Plane{5, 3, []byte{9, 0, 9, 0, 9, 9, 1, 9, 0, 9, 9, 9, 9, 0, 9}}
	if patch := p.Take(image.Pt(0, 0), 5); patch.Area != 7 || patch.Bounds != image.Rect(0, 0, 3, 3) {
		t.Errorf("took %d pixels in %v", patch.Area, patch.Bounds)
	}
	if at, _ := p.Brightest(); at != image.Pt(4, 0) {
		t.Errorf("the brightest that is left is at %v", at)
	}
}

func BenchmarkHalve1080p(b *testing.B) {
	src := Plane{1920, 1080, make([]byte, 1920*1080)}
	var mean, peak Plane
	b.SetBytes(int64(len(src.Pix)))
	for b.Loop() {
		mean.MeanOf(src)
		peak.PeakOf(src)
	}
}

func TestATransposedPatchHasTheSameCells(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const w, h = 19, 11
		p := Plane{W: w, H: h, Pix: rapid.SliceOfN(rapid.ByteRange(0, 2), w*h, w*h).Draw(t, "pixels")}
		p.Row(5)[9] = 1
		patch, cells := p.Take(image.Pt(9, 5), 1), map[image.Point]int{}
		for _, r := range patch.Runs {
			for x := r.From; x < r.To; x++ {
				cells[image.Pt(x, r.Y)]++
			}
		}
		for _, r := range patch.Transposed().Runs {
			for y := r.From; y < r.To; y++ {
				cells[image.Pt(r.Y, y)]--
			}
		}
		for at, count := range cells {
			if count != 0 {
				t.Fatalf("%v is off by %d", at, count)
			}
		}
	})
}

func TestSumAndNextLitMatchTheirDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pix, sum := rapid.SliceOfN(rapid.SampledFrom([]byte{0, 0, 0, 0, 0, 7, 255}), 0, 3000).Draw(t, "pixels"), 0
		next := len(pix)
		for i := len(pix) - 1; i >= 0; i-- {
			if sum += int(pix[i]); pix[i] > 0 {
				next = i
			}
			if got := (Plane{Pix: pix}).NextLit(i); got != next {
				t.Fatalf("the next after %d is %d, not %d", i, got, next)
			}
		}
		if Sum(pix) != sum {
			t.Fatalf("the sum is %d, not %d", Sum(pix), sum)
		}
	})
}

func randomPlane(t *rapid.T, w, h int) Plane {
	return Plane{W: w, H: h, Pix: rapid.SliceOfN(rapid.Byte(), w*h, w*h).Draw(t, "pixels")}
}

func TestShiftedPlanesAreCombinedPixelByPixel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, h := rapid.IntRange(1, 40).Draw(t, "w"), rapid.IntRange(1, 6).Draw(t, "h")
		p, src, offset := randomPlane(t, w, h), randomPlane(t, w, h), image.Pt(rapid.IntRange(-11, 11).Draw(t, "x"), rapid.IntRange(-2, 2).Draw(t, "y"))
		want := slices.Clone(p.Pix)
		for i := range want {
			if at := image.Pt(i%w, i/w).Add(offset); at.In(src.Bounds()) {
				want[i] = max(want[i], byte(src.At(at.X, at.Y)))
			}
		}
		if p.Raise(src, offset); !slices.Equal(p.Pix, want) {
			t.Fatalf("%v, want %v", p.Pix, want)
		}
	})
}

func TestColumnMeansAreThoseOfTheRowsTaken(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, every := randomPlane(t, 24, 9), rapid.IntRange(1, 4).Draw(t, "every")
		r := image.Rect(rapid.IntRange(0, 20).Draw(t, "x"), 1, 23, 8)
		means := make([]float32, r.Dx())
		p.ColumnMeans(means, r, every)
		for x, mean := range means {
			var sum, rows float32
			for y := r.Min.Y; y < r.Max.Y; y += every {
				sum, rows = sum+float32(p.At(r.Min.X+x, y)), rows+1
			}
			if mean != sum/rows {
				t.Fatalf("column %d has %v, want %v", x, mean, sum/rows)
			}
		}
	})
}
