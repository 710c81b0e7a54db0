package main

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestThroughput(t *testing.T) {
	Slow(t)
	status, out := run(t, "throughput --screen 400x310 --blur 0.9 --blur 1.7 --distance 20")
	if status != 0 {
		t.Fatal(out)
	}
	var rates [3][8]float64
	for i, line := range strings.Split(out, "\n")[1:4] {
		for j, field := range strings.Fields(line)[2:] {
			_, _ = fmt.Sscan(field, &rates[i][j])
		}
	}
	// 4×3 QR symbols of 106 bytes fit at 2 pixels a module. Blur takes them before it takes thesis.
	if sharp, blurred := rates[0], rates[1]; sharp[4] != 0.31 || sharp[1] < 4*sharp[0] || blurred[0] == 0 || blurred[4] > blurred[0] {
		t.Error(out)
	}
	if near, far := rates[0], rates[2]; near[7] == 0 || near[7] > near[0] || far[1] > near[1]/2 {
		t.Error(out)
	}
	for _, flags := range []string{"--angle 90", "--screen big", "extra"} {
		if status, _ := run(t, "throughput "+flags); status != 2 {
			t.Errorf("%s ends with %d", flags, status)
		}
	}
}
