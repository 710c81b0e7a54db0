package point

// comparisons are those of Batcher's odd-even merge sort for sixteen values.
var comparisons = func() (pairs [][2]uint8) {
	for run := 1; run < ringPoints; run *= 2 {
		for gap := run; gap >= 1; gap /= 2 {
			for start := gap % run; start+gap < ringPoints; start += 2 * gap {
				for i := start; i < min(start+gap, ringPoints-gap); i++ {
					if i/(2*run) == (i+gap)/(2*run) {
						pairs = append(pairs, [2]uint8{uint8(i), uint8(i + gap)})
					}
				}
			}
		}
	}
	return pairs
}()

// sortSixteen makes the same comparisons whatever the levels are. On scenery that is faster than a sort that has to guess its branches.
func sortSixteen(levels *[ringPoints]uint8) {
	for _, pair := range comparisons {
		a, b := &levels[pair[0]%ringPoints], &levels[pair[1]%ringPoints]
		*a, *b = uint8(min(int(*a), int(*b))), uint8(max(int(*a), int(*b)))
	}
}
