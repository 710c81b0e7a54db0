package stripes

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// Piece is a stretch of one frame with evenly spaced stripes. Places and the period are in lines.
type Piece struct {
	Frame    int
	From, To float64
	Period   float64
}

// Length is in lines.
func (p Piece) Length() float64 { return p.To - p.From }

// Pieces cuts each frame where the period changes by more than the given share.
func (l *Lamp) Pieces(tolerance float64) (pieces []Piece) {
	const leastEdges, jitter = 4, 0.8
	for k := range l.Frames {
		edges := l.Frames[k].Edges
		for first := 0; first+leastEdges <= len(edges); {
			last, sum := first+2, edges[first+2].At-edges[first].At
			for ; last+1 < len(edges); last++ {
				period, mean := edges[last+1].At-edges[last-1].At, sum/float64(last-first-1)
				if dsp.Abs(period-mean) > max(tolerance*mean, jitter) {
					break
				}
				sum += period
			}
			if last-first+1 < leastEdges {
				first++
				continue
			}
			pieces = append(pieces, Piece{k, edges[first].At, edges[last].At, periodOf(edges[first : last+1])})
			first = last
		}
	}
	return pieces
}

// periodOf fits one slope to the rising and to the falling edges. The outermost may belong to other tones.
func periodOf(edges []Edge) float64 {
	if len(edges) >= 10 {
		edges = edges[1 : len(edges)-1]
	}
	var slope, spread float64
	for start := range 2 {
		middle := float64((len(edges)-start+1)/2-1) / 2
		for i := start; i < len(edges); i += 2 {
			x := float64(i/2) - middle
			slope, spread = slope+x*edges[i].At, spread+x*x
		}
	}
	return slope / spread
}

// When is the time that a piece covers.
func (l *Lamp) When(p Piece) decoders.Interval {
	f := &l.Frames[p.Frame]
	return decoders.Interval{Start: l.TimeAt(f, p.From), End: l.TimeAt(f, p.To)}
}

// Tone is the frequency of stripes with that period.
func (l *Lamp) Tone(period float64) unit.Hertz { return (unit.Seconds(period) * l.RowTime).Rate() }

// Cluster is a period that recurs, with the number of lines that show it.
type Cluster struct{ Period, Lines float64 }

// Clusters groups the pieces whose periods are within the given share, heaviest first.
func Clusters(pieces []Piece, tolerance float64) (clusters []Cluster) {
	const most = 256
	longest := slices.Clone(pieces)
	slices.SortStableFunc(longest, func(a, b Piece) int { return cmp.Compare(b.Length()/b.Period, a.Length()/a.Period) })
	for _, p := range longest {
		i := slices.IndexFunc(clusters, func(c Cluster) bool { return Near(p.Period, c.Period, tolerance) })
		if i >= 0 {
			c := &clusters[i]
			c.Lines += p.Length()
			c.Period += (p.Period - c.Period) * p.Length() / c.Lines
		} else if len(clusters) < most {
			clusters = append(clusters, Cluster{p.Period, p.Length()})
		}
	}
	slices.SortStableFunc(clusters, func(a, b Cluster) int { return cmp.Compare(b.Lines, a.Lines) })
	return clusters
}

// Near reports whether a is within a share of b.
func Near[T ~float64](a, b T, share float64) bool { return dsp.Abs(a-b) <= T(share)*b }
