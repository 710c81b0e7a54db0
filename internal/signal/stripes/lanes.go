package stripes

import "slices"

// Along cuts the lamp into chips at the times of another lamp's strands. Chips that it does not show are 0.
func (l *Lamp) Along(others []Strand) []Strand {
	strands := make([]Strand, len(others))
	for k, o := range others {
		best, most := Strand{Frame: &Frame{Edges: make([]Edge, 1)}, Bounds: o.Bounds, Soft: make([]float32, len(o.Soft))}, 0.0
		for i := range l.Frames {
			f := &l.Frames[i]
			shift := float64(o.Frame.First - f.First)
			if l.FromTrace {
				shift = float64((o.Frame.Time - f.Time) / l.RowTime)
			} else if f.Time != o.Frame.Time {
				continue
			}
			if shared := min(o.Bounds[len(o.Soft)]+shift, float64(len(f.Level))) - max(o.Bounds[0]+shift, 0); shared > most && len(f.Edges) > 0 {
				best, most = o.shifted(f, shift), shared
			}
		}
		strands[k] = best
	}
	return strands
}

func (s *Strand) shifted(f *Frame, shift float64) Strand {
	moved := Strand{Frame: f, Bounds: slices.Clone(s.Bounds)}
	for i := range moved.Bounds {
		moved.Bounds[i] += shift
	}
	moved.sample()
	for i := range moved.Soft {
		if middle := (moved.Bounds[i] + moved.Bounds[i+1]) / 2; middle < 0 || middle > float64(len(f.Level)) {
			moved.Soft[i] = 0
		}
	}
	return moved
}

// Interleave makes one strand of the same strand of each lane: the first chip of every lane, then the second, and so on.
func Interleave(lanes [][]Strand) []Strand {
	if len(lanes) == 1 {
		return lanes[0]
	}
	strands := make([]Strand, len(lanes[0]))
	for k, first := range lanes[0] {
		s := Strand{Frame: first.Frame}
		for i := range first.Soft {
			for n, lane := range lanes {
				s.Soft = append(s.Soft, lane[k].Soft[i])
				s.Bounds = append(s.Bounds, first.Bounds[i]+(first.Bounds[i+1]-first.Bounds[i])*float64(n)/float64(len(lanes)))
			}
		}
		s.Bounds = append(s.Bounds, first.Bounds[len(first.Soft)])
		strands[k] = s
	}
	return strands
}
