package unit

import "slices"

// UsualStep is the mean gap between ascending times, leaving out the gaps that dropped frames make.
// It is 0 for fewer than two times.
func UsualStep(times []Seconds) Seconds {
	if len(times) < 2 {
		return 0
	}
	steps := make([]Seconds, len(times)-1)
	for i := range steps {
		steps[i] = times[i+1] - times[i]
	}
	slices.Sort(steps)
	median := steps[(len(steps)-1)/2]
	var sum, count Seconds
	for _, step := range steps {
		if step >= median*0.6 && step <= median*1.4 {
			sum, count = sum+step, count+1
		}
	}
	return sum / max(count, 1)
}
