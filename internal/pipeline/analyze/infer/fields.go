package infer

import (
	"math"
	"slices"

	"github.com/occkit/occkit/internal/signal/codes"
)

// Behaviour is what a field does from packet to packet.
type Behaviour string

// The behaviours.
const (
	Stays  Behaviour = "stays"
	Counts Behaviour = "counts"
	Varies Behaviour = "varies"
)

// Field is some bits of a payload, counted from its most significant.
type Field struct {
	From, Bits int
	Behaviour  Behaviour
}

// Fields parts payloads of one length, which differ and are in the order of their coming, by what their bits do.
// Borders fall between nibbles, since the top bits of a field often stay by chance.
func Fields(payloads []codes.Value) (fields []Field) {
	const nibble, widestCounter = 4, 32
	rows := rowsOf(payloads)
	for end := len(rows[0]); end > 0; {
		from := max(0, end-nibble)
		f := Field{from, end - from, Varies}
		if stays(rows, from, end) {
			f.Behaviour = Stays
		} else if counts(rows, from, end) {
			f.Behaviour = Counts
			for wider := max(0, from-nibble); f.From > 0 && end-wider <= widestCounter && counts(rows, wider, end) && (f.Bits < 8 || !stays(rows, wider, f.From)); wider = max(0, wider-nibble) {
				f.From, f.Bits = wider, end-wider
			}
		}
		if end = f.From; len(fields) > 0 && fields[0].Behaviour == f.Behaviour && f.Behaviour != Counts {
			fields[0].From, fields[0].Bits = f.From, fields[0].Bits+f.Bits
		} else {
			fields = slices.Insert(fields, 0, f)
		}
	}
	return fields
}

func rowsOf(payloads []codes.Value) (rows []codes.Bits) {
	for _, p := range payloads {
		rows = append(rows, p.Bits())
	}
	return rows
}

func stays(rows []codes.Bits, from, to int) bool {
	return !slices.ContainsFunc(rows, func(row codes.Bits) bool { return !slices.Equal(row[from:to], rows[0][from:to]) })
}

// counts reports whether some bits go up by 1 from most packets to the next. The others have packets missed between them.
func counts(rows []codes.Bits, from, to int) bool {
	const leastSteps = 2
	steps := 0
	for i := 1; i < len(rows); i++ {
		if (codes.Uint(rows[i][from:to])-codes.Uint(rows[i-1][from:to]))&(1<<(to-from)-1) == 1 {
			steps++
		}
	}
	return steps >= leastSteps && 2*steps >= len(rows)
}

// payloadCost pays once for a bit that stays, and little more for a counter.
func payloadCost(payloads []codes.Value) (cost float64) {
	const counterCost = 1
	if len(payloads) == 1 || slices.ContainsFunc(payloads, func(p codes.Value) bool { return p.Len != payloads[0].Len }) {
		for _, p := range payloads {
			cost += float64(p.Len)
		}
		return cost
	}
	rows := rowsOf(payloads)
	for _, f := range Fields(payloads) {
		varying := 0.0
		for bit := f.From; bit < f.From+f.Bits; bit++ {
			if !stays(rows, bit, bit+1) {
				varying += float64(len(rows) - 1)
			}
		}
		if f.Behaviour == Counts {
			varying = math.Min(varying, counterCost*float64(len(rows)-1))
		}
		cost += float64(f.Bits) + varying
	}
	return cost
}
