package abreast

import (
	"slices"
	"testing"
)

func TestEachJobRunsOnce(t *testing.T) {
	for _, count := range []int{0, 1, 2, 100} {
		runs := make([]int, count)
		Each(count, func(i int) { runs[i]++ })
		if slices.ContainsFunc(runs, func(n int) bool { return n != 1 }) {
			t.Errorf("%d jobs ran %v times", count, runs)
		}
	}
}

func TestAPanicInAnyJobReachesTheCaller(t *testing.T) {
	for failing := range 4 {
		func() {
			defer func() {
				if cause := recover(); cause != failing {
					t.Errorf("job %d panicked, and the caller got %v", failing, cause)
				}
			}()
			Each(4, func(i int) {
				if i == failing {
					panic(i)
				}
			})
		}()
	}
}
