package trace

import (
	"math"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// unclip restores a dimmed level that saturation hid, and reports whether the lamp clips. A saturated lamp looks
// narrower when it is dimmed. How much it is dimmed cannot be told, so it is taken to be half.
func unclip(readings []Reading) bool {
	// Above this share of saturation a level no longer says how bright the lamp is.
	const nearlyClipped = 0.66
	var clipped []float32
	for i := range readings {
		if readings[i].Clipped {
			clipped = append(clipped, readings[i].Body)
		}
	}
	if len(clipped) < 2 {
		return false
	}
	saturated := dsp.Median(clipped)
	var bright []int
	for i := range readings {
		if r := &readings[i]; r.Spread > 0 && r.Body > nearlyClipped*saturated && r.isEven() {
			bright = append(bright, i)
		}
	}
	narrowings, divide := narrowingsOf(readings, bright)
	var full, dimmed widths
	for k, i := range bright {
		if narrowings[k] > divide {
			dimmed.add(narrowings[k], &readings[i])
		} else {
			full.add(narrowings[k], &readings[i])
		}
	}
	if !dimmed.standApartFrom(full) {
		return true
	}
	// Where the shutter cuts the lamp, the lit part is taken to be fully lit.
	gain, next := 2*dsp.Median(dimmed.levels)/saturated, 0
	for i := range readings {
		r := &readings[i]
		lit := !r.isEven() && r.Body > evenShare*saturated
		if next < len(bright) && bright[next] == i {
			lit, next = narrowings[next] <= divide, next+1
		}
		if lit {
			r.Levels = Levels{r.Body * gain, r.Core * gain, r.TiltX * gain, r.TiltY * gain}
		}
	}
	return true
}

// widths is some bright frames, and how much narrower than fully lit the lamp is in each.
type widths struct {
	narrowings, levels []float32
	clipped            int
}

func (w *widths) add(narrowing float32, r *Reading) {
	if w.narrowings, w.levels = append(w.narrowings, narrowing), append(w.levels, r.Body); r.Clipped {
		w.clipped++
	}
}

// standApartFrom reports whether the narrow frames show a level of their own. Compression makes the width vary too.
func (w *widths) standApartFrom(full widths) bool {
	const (
		// A dimmed lamp is narrower by this many deviations of the noise, and by this many pixels.
		clearDeviations, leastNarrowing = 3.5, 0.25
		// It is so in leastFrames, and in between these shares of the bright ones.
		leastFrames, leastShare, mostShare = 4, 0.04, 0.56
		// A lamp that is still bright when dimmed is clipped in this share of its full frames.
		clippedShare = 0.95
	)
	count, others := float64(len(w.levels)), float64(len(full.levels))
	share, noise := count/(count+others), math.Sqrt(dsp.Variance(full.narrowings))
	return count >= leastFrames && share >= leastShare && share <= mostShare && float64(full.clipped) >= clippedShare*others &&
		float64(dsp.Median(w.narrowings)-dsp.Median(full.narrowings)) >= max(clearDeviations*noise, leastNarrowing)
}

// narrowingsOf gives, for some frames, how much narrower the lamp is than when fully lit, and the narrowing that best
// divides them in two. The full width is a line through the wider frames nearby, since the lamp may come nearer.
func narrowingsOf(readings []Reading, frames []int) (narrowings []float32, divide float32) {
	const (
		rounds, neighbours = 3, 12
		// A narrow frame has this weight for the line.
		narrowWeight = 0.01
		// The narrowest frames, up to this share, may be cut by the shutter.
		strays = 0.06
	)
	narrowings = make([]float32, len(frames))
	weights := make([]float64, len(frames))
	for range rounds {
		for k, narrowing := range narrowings {
			if weights[k] = 1; narrowing > divide {
				weights[k] = narrowWeight
			}
		}
		for k, frame := range frames {
			// The first term keeps the line level through a single frame.
			sum, sumT, sumTT, sumW, sumTW := 0.0, 0.0, 1.0, 0.0, 0.0
			for o := max(0, k-neighbours); o < min(len(frames), k+neighbours+1); o++ {
				weight, t, w := weights[o], float64(frames[o]-frame), float64(readings[frames[o]].Spread)
				sum, sumT, sumTT, sumW, sumTW = sum+weight, sumT+weight*t, sumTT+weight*t*t, sumW+weight*w, sumTW+weight*t*w
			}
			narrowings[k] = float32((sumW*sumTT-sumTW*sumT)/(sum*sumTT-sumT*sumT)) - readings[frame].Spread
		}
		bounded, most := make([]float32, len(frames)), dsp.Quantile(narrowings, 1-strays)
		for k, narrowing := range narrowings {
			bounded[k] = min(narrowing, most)
		}
		divide, _ = dsp.TwoLevels(bounded, 0)
	}
	return narrowings, divide
}
