package verdict

import (
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// SymbolSpan labels a symbol with its value, or with "?" where it was missed, and with how sure its bits are.
func SymbolSpan(start, length decoders.Seconds, value int, ratios ...float32) decoders.Span {
	s := decoders.Span{Layer: decoders.LayerSymbol, Start: start, End: start + length, Label: "?"}
	if value >= 0 {
		s.Label, s.Confidence = strconv.Itoa(value), float32(max(0, 1-2*Doubt(ratios...)))
	}
	return s
}

// chipSpan labels a soft chip, from -1 to 1.
func chipSpan(start, end decoders.Seconds, soft float32) decoders.Span {
	s := decoders.Span{Layer: decoders.LayerChip, Start: start, End: end, Label: "0", Confidence: min(max(soft, -soft), 1)}
	if soft > 0 {
		s.Label = "1"
	}
	return s
}

// StrandSpans labels every chip that a lamp's frames show.
func StrandSpans(l *stripes.Lamp, strands []stripes.Strand) (spans []decoders.Span) {
	for _, s := range strands {
		for i, soft := range s.Soft {
			spans = append(spans, chipSpan(l.TimeAt(s.Frame, s.Bounds[i]), l.TimeAt(s.Frame, s.Bounds[i+1]), soft))
		}
	}
	return spans
}
