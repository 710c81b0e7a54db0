package extract

// grain is about the most that noise alone changes a cell's peak during the block, in coded levels. Motion and
// stripes change most cells too, and texture makes them rough, but only noise does both.
func (b *block) grain() int {
	const stride = 13
	var changes, roughness histogram
	v := b.views[0]
	for i := 0; i < len(v.peak.Pix); i += stride {
		changes[b.peakChange.Pix[i]]++
		roughness[max(v.peak.Pix[i], v.mean.Pix[i])-v.mean.Pix[i]]++
	}
	return int(min(3.2*changes.quantile(0.25), 5.5*roughness.quantile(0.5)))
}

type histogram [256]int

func (h *histogram) quantile(share float64) float64 {
	left := 0.0
	for _, count := range h {
		left += share * float64(count)
	}
	for level, count := range h {
		if left -= float64(count); left <= 0 {
			return float64(level)
		}
	}
	return 0
}
