package pipeline

import (
	"testing"

	"github.com/occkit/occkit/decoders"
)

func TestDetailKeepsTheFirstChipsAndEverySymbol(t *testing.T) {
	s, g := &source{}, &gatherer{}
	for _, c := range []struct {
		more, kept int
		until      decoders.Seconds
	}{{10, 20, 0}, {mostChips, 2*mostChips + 10, mostChips}} {
		for range c.more {
			at := decoders.Seconds(len(s.Spans) / 2)
			s.Spans = append(s.Spans, decoders.Span{Layer: decoders.LayerChip, Start: at, End: at + 1}, decoders.Span{Layer: decoders.LayerSymbol, Start: at})
		}
		if d := g.detail(s); len(d.Spans) != c.kept || d.ChipsUntil != c.until {
			t.Errorf("%d spans are kept, with chips until %v", len(d.Spans), d.ChipsUntil)
		}
	}
}
