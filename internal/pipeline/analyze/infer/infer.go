// Package infer works out a protocol from the chips or bits that it sends: the line code or the alphabet of pulses, the
// preamble, the checksum, and the fields of the payload. Of all the protocols that fit, it prefers the one that
// describes the packets in the fewest bits. So a line code or a check counts for as much as it would be a coincidence.
package infer

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/signal/codes"
)

// Guess is a protocol that fits some packets.
type Guess struct {
	Code
	// Header is the chips between one packet's symbols and the next one's.
	Header string
	// Start is where the symbols start in the first packet.
	Start    int
	Checksum codes.Checksum
	LowFirst bool
	// Payloads has what each packet then holds.
	Payloads []codes.Value
	// Cost is the number of bits that describe the protocol and the payloads.
	Cost float64
	// CodeCost is the same for all the guesses with this code together. Plain bits fit in many ways, none of them likely.
	CodeCost float64
}

// Bits is the payload's length, or 0 if it varies.
func (g *Guess) Bits() int {
	if slices.ContainsFunc(g.Payloads, func(p codes.Value) bool { return p.Len != g.Payloads[0].Len }) {
		return 0
	}
	return g.Payloads[0].Len
}

// Close is the cost, in bits, within which another guess is a serious rival.
const Close = 4

// longestHeader is in chips. A preamble may hold several bytes, and a pause comes with it.
const longestHeader = 48 + LongestRun

// Framings lists the protocols that fit packets which follow each other without end, by the cost of their code
// and then by their own. Each packet runs from some place in one to the same place in the next.
func Framings(packets []string, alphabet []Code) []Guess {
	const shortestHeader = 3
	before, after := shared(packets)
	var all []Guess
	ceiling := math.Inf(1)
	for _, code := range alphabet {
		best := ranking{least: ceiling}
		rings := make([]string, len(packets))
		for i, p := range packets {
			rings[i] = strings.Repeat(code.seen(p), 3)
		}
		for start := -before; start <= min(after, len(packets[0])-1); start++ {
			room := before + start
			if len(packets) == 1 {
				room = len(packets[0]) - 1
			}
			readings := make([]reading, len(packets))
			for i, p := range packets {
				readings[i] = code.read(rings[i][len(p)+start:][:len(p)])
			}
			// Any few chips would pass for less than a byte of plain bits.
			if code.Line == codes.NRZ {
				room = min(room, len(packets[0])-8)
			}
			for length := shortestHeader; length <= min(room, longestHeader); length++ {
				// One symbol shows nothing of a code.
				if slices.ContainsFunc(readings, func(r reading) bool { return r.bitsIn(len(r.last)-1-length) <= code.Table.Width() }) {
					continue
				}
				header := rings[0][len(packets[0])+start+len(packets[0])-length:][:length]
				// Only its preamble marks where a packet of plain bits starts.
				if code.Line == codes.NRZ && strings.Contains(header[1:]+rings[0][len(packets[0])+start:][:len(packets[0])-1], header) {
					continue
				}
				g := Guess{Code: code, Header: header, Start: start, Cost: code.cost + headerCost(header)}
				if best.isInReach(g.Cost + float64(readings[0].bitsIn(len(packets[0])-length)) - mostSaved) {
					best.add(g, bodiesOf(readings, length))
				}
			}
		}
		// Many dear guesses may add up to a cheap code, so the next codes get some slack.
		all, ceiling = append(all, best.sorted()...), min(ceiling, best.least+Close)
	}
	slices.SortStableFunc(all, func(a, b Guess) int { return cmp.Compare(a.CodeCost, b.CodeCost) })
	return slices.DeleteFunc(slices.Clone(all), func(g Guess) bool { return g.CodeCost > all[0].CodeCost+reach })
}

// Contents lists the ways to read packets whose ends are known as a preamble, a payload and a checksum, cheapest first.
// Up to a byte of padding may follow.
func Contents(packets []string) []Guess {
	const mostPadding, skipCost = 8, 3
	_, common := shared(packets)
	shortest := len(slices.MinFunc(packets, func(a, b string) int { return len(a) - len(b) }))
	best := ranking{least: math.Inf(1)}
	for start := 0; start <= min(common, longestHeader) || len(packets) == 1 && start <= longestHeader; start += 4 {
		for padding := 0; padding < mostPadding && start+padding < shortest; padding++ {
			var bodies []codes.Bits
			for _, p := range packets {
				bodies = append(bodies, codes.MustBits(p[start:len(p)-padding]))
			}
			cost := float64(start+padding*len(packets)) + skipCost*float64(min(start, 1)+min(padding, 1))
			best.add(Guess{Code: Plain, Header: packets[0][:start], Start: start, Cost: cost}, bodies)
		}
	}
	return best.sorted()
}

// shared is the number of chips that all the packets have in common at their end, and at their start.
func shared(packets []string) (before, after int) {
	first := packets[0]
	if len(packets) == 1 {
		return 0, len(first)
	}
	before, after = len(first), len(first)
	for _, p := range packets[1:] {
		for !strings.HasSuffix(p, first[len(first)-before:]) {
			before--
		}
		for !strings.HasPrefix(p, first[:after]) {
			after--
		}
	}
	return before, after
}

// bodiesOf gives each packet's bits if it ends in a header of that length.
func bodiesOf(readings []reading, header int) (bodies []codes.Bits) {
	for _, r := range readings {
		bodies = append(bodies, r.upTo(len(r.last)-1-header))
	}
	return bodies
}

// ranking keeps the guesses that come near the best.
type ranking struct {
	guesses []Guess
	least   float64
}

// reach is the cost beyond the best within which a guess is kept, in case the best does not decode.
const reach = 2 * Close

// mostSaved is the number of bits by which the longest check makes a packet cheaper.
const mostSaved = 11

func (r *ranking) isInReach(cost float64) bool { return cost <= r.least+reach }

// add tries every checksum and bit order on the bodies of some packets.
func (r *ranking) add(g Guess, bodies []codes.Bits) {
	const lowFirstCost = 1
	for _, kind := range checksums {
		for _, lowFirst := range []bool{false, true} {
			for padding := 0; padding < g.Table.Width() && r.isInReach(g.Cost+checksumCost(kind)+float64(len(bodies[0])-kind.Bits-padding)); padding++ {
				payloads := checked(bodies, kind, lowFirst, padding)
				if payloads == nil {
					continue
				}
				own := g
				own.Checksum, own.LowFirst, own.Payloads = kind, lowFirst, payloads
				if own.Cost += checksumCost(kind) + lengthCost(payloads) + payloadCost(payloads); lowFirst {
					own.Cost += lowFirstCost
				}
				if r.least = min(r.least, own.Cost); r.isInReach(own.Cost) {
					r.guesses = append(r.guesses, own)
				}
			}
		}
	}
}

func (r *ranking) sorted() []Guess {
	slices.SortStableFunc(r.guesses, func(a, b Guess) int { return cmp.Compare(a.Cost, b.Cost) })
	weight := 0.0
	for _, g := range r.guesses {
		weight += math.Exp2(r.least - g.Cost)
	}
	for i := range r.guesses {
		r.guesses[i].CodeCost = r.least - math.Log2(weight)
	}
	return slices.DeleteFunc(r.guesses, func(g Guess) bool { return g.Cost > r.least+reach })
}

// checked gives the payloads if the checksum holds in every body, before that many zeros which fill the last symbol.
func checked(bodies []codes.Bits, kind codes.Checksum, lowFirst bool, padding int) (payloads []codes.Value) {
	for _, body := range bodies {
		size := len(body) - padding - kind.Bits
		// Checks of a byte or more are over whole bytes, and only shorter ones leave a symbol to be filled.
		if size < 1 || kind.Bits >= 8 && size%8 != 0 || padding > 0 && (kind.Bits%4 == 0 || slices.Contains(body[len(body)-padding:], 1)) {
			return nil
		}
		payload, check := body[:size], body[size:size+kind.Bits]
		if lowFirst {
			payload, check = codes.LowFirst(payload), codes.LowFirst(check)
		}
		value := codes.ValueOfBits(payload)
		if payloads = append(payloads, value); !slices.Equal(kind.Sum(value), check) {
			return nil
		}
	}
	return payloads
}

// checksums leaves out the second name of the default CRC-16.
var checksums = slices.DeleteFunc(slices.Clone(codes.Checksums), func(c codes.Checksum) bool { return c.Name == "crc16-"+string(codes.MCRF4XX) })

// checksumCost is that of naming a checksum.
func checksumCost(kind codes.Checksum) float64 {
	return [...]float64{0: 1.2, 1: 3.7, 3: 6.5, 8: 3.5, 16: 16 - mostSaved}[kind.Bits]
}

// lengthCost is lowest for whole bytes, and next for whole nibbles.
func lengthCost(payloads []codes.Value) (cost float64) {
	const varying = 3
	for i, p := range payloads {
		switch {
		case slices.ContainsFunc(payloads[:i], func(o codes.Value) bool { return o.Len == p.Len }):
			continue
		case p.Len%4 != 0:
			cost += 5
		case p.Len < 8:
			cost += 3.5
		case p.Len%8 != 0:
			cost += 2
		}
		cost += varying * float64(min(i, 1))
	}
	return cost
}

// headerCost describes a header's length, and then its chips one by one, as runs, or as runs of alternating chips.
// It favours what designers choose: a short one, both levels, symmetry, and an edge just before the data.
func headerCost(header string) float64 {
	const oneLevel, lopsided, late = 1.5, 0.7, 0.3
	// Each chip beyond the usual number costs this much, unless it is in the longest run, which may be a pause.
	const usualChips, eachMore = 6, 0.4
	alternated := []byte(header)
	for i := 1; i < len(alternated); i += 2 {
		alternated[i] ^= 1
	}
	cost := min(float64(len(header))+1, runsCost(header)+1, runsCost(string(alternated))+4)
	cost += eachMore * float64(max(0, len(header)-slices.Max(Runs(header))-usualChips))
	runs := Runs(header)
	if len(runs) == 1 {
		cost += oneLevel
	}
	if mirrored := Reversed(header); mirrored != header && mirrored != Inverted(header) {
		cost += lopsided
	}
	if runs[len(runs)-1] > 1 {
		cost += late
	}
	return cost
}

func runsCost(chips string) (cost float64) {
	for _, length := range Runs(chips) {
		cost += 1.3 + 1.2*math.Log2(float64(length))
	}
	return cost
}
