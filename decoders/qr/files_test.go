package qr

import (
	"slices"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
)

// shown gives the files that come of some places, each of which shows its symbols in turn.
func shown(places ...string) (files []string) {
	n := &session{}
	for _, symbols := range places {
		n.order = append(n.order, &track{})
		for i, symbol := range strings.Fields(symbols) {
			n.files.add(n.order[len(n.order)-1], []byte("B$HU"+symbol), decoders.Seconds(i))
		}
	}
	n.files.finish()
	for _, t := range n.order {
		for _, p := range t.Packets {
			if files = append(files, "damaged"); p.OK() {
				files[len(files)-1] = string(p.Payload.Bytes)
			}
		}
	}
	return files
}

func TestPartsOfDifferentFilesAreNotJoined(t *testing.T) {
	const a, b, c, d = " 020061", " 020162", " 020063", " 020164"
	for name, test := range map[string]struct{ places, want []string }{
		"a loop":                  {[]string{b + a + b + a + b}, []string{"ab", "ab"}},
		"on paper":                {[]string{b, a}, []string{"ab"}},
		"a part is missing":       {[]string{a}, []string{"damaged"}},
		"one file after another":  {[]string{a + b + c + d}, []string{"ab", "cd"}},
		"a change within a file":  {[]string{b + c + d + c}, []string{"damaged", "cd"}},
		"two screens":             {[]string{a + b, d + c}, []string{"ab", "cd"}},
		"two files on paper":      {[]string{a, d, c}, []string{"damaged", "damaged", "damaged"}},
		"a part beside the whole": {[]string{a + b, a}, []string{"ab"}},
	} {
		if got := shown(test.places...); !slices.Equal(got, test.want) {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestASymbolNumberedPastItsCountIsReported(t *testing.T) {
	place := &track{}
	(&session{}).receive(place, contentOf(t, "0011 0100 0010 00000000"+bytesSegment("x")), 0)
	if p := place.Packets[0]; p.OK() || string(p.Payload.Bytes) != "x" || !strings.Contains(p.Problem, "5 in a set of 3") {
		t.Errorf("%+v", p)
	}
}
