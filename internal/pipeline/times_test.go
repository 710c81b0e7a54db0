package pipeline

import (
	"fmt"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
)

// sentAt has a good packet of a second's length at each time.
func sentAt(starts ...unit.Seconds) (packets []decoders.Packet) {
	for _, start := range starts {
		packets = append(packets, decoders.Packet{Start: start, End: start + 1, Check: decoders.CheckRepeat, ID: decoders.Value{Bytes: []byte{0xa7}, Len: 8}})
	}
	return packets
}

func TestALostRepeatIsMissed(t *testing.T) {
	for name, c := range map[string]struct {
		packets []decoders.Packet
		want    string
	}{
		"none is lost":           {sentAt(0, 1, 2, 3), "[]"},
		"one and then two":       {sentAt(0, 1, 3, 6), "[{2s 3s} {4s 5s} {5s 6s}]"},
		"the middle of three":    {sentAt(0, 2), "[{1s 2s}]"},
		"a beacon that pauses":   {sentAt(0, 2.5, 5, 10), "[{7.5s 8.5s}]"},
		"a lamp with no rhythm":  {sentAt(0, 1.7, 5.1, 9), "[]"},
		"a restart out of step":  {sentAt(0, 1, 2, 5.5, 6.5), "[]"},
		"a long absence":         {sentAt(0, 1, 60, 61), "[]"},
		"a damaged one is there": {append(sentAt(0, 1, 3), decoders.Packet{Start: 2, End: 2.4}), "[]"},
	} {
		if got := fmt.Sprint(withLostRepeats(&decoders.Finding{Packets: c.packets}, 1.0/30)); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
	if got := withLostRepeats(&decoders.Finding{Packets: sentAt(0, 1, 3)}, 1); len(got) > 0 {
		t.Errorf("the gaps between frames are counted: %v", got)
	}
}
