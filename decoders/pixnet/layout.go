package pixnet

import (
	"cmp"
	"math"
	"slices"
)

// layout says where the bits of a sheet lie. A sheet is what is coded together: one picture, or a burst.
// Its bits are numbered symbol by symbol, and within a symbol slot by slot.
type layout struct {
	grid
	planes int
	slots  []slot
	// bits is their number in a symbol, and carriers the number of the lowest that hold all the slots and pilots.
	bits, carriers int
	cells          []cell
	blocks         []block
	// bytes is how much of the file a sheet holds.
	bytes int
}

// slot is a carrier, in one plane, that bears data.
type slot struct {
	// Plane p is the temporal frequency p, or p − 5 from 3 on.
	carrier, plane int
	band, bits     int
	amplitude      float32
	// at is its first bit in the symbol.
	at int
}

// zone is the part of a sheet that one code protects: a band in some of the symbols. It is cut into units of the
// code's size, and the blocks take every stride-th unit, which spreads each over the whole zone.
type zone struct {
	code    blockCode
	symbols []int
	// first is the band's first bit in a symbol, and each the number of its units there.
	first, each, stride int
}

// block is one word of a zone's code.
type block struct {
	*zone
	// It is the length bytes from start on among the zone's, and holds size bytes of the sheet's from offset on.
	start, length, offset, size int
}

func temporalFrequency(plane int) int { return (plane+2)%burstPlanes - 2 }

func newLayout(p *profile, g grid, planes int) *layout {
	l := &layout{grid: g, planes: planes, carriers: pilots[len(pilots)-1].index + 1}
	slots := dataSlots(p, g, planes)
	for band, codes := range p.bands {
		first := l.bits
		own := slices.DeleteFunc(slices.Clone(slots), func(s slot) bool { return s.band != band })
		for _, s := range own {
			s.at, l.bits, l.carriers = l.bits, l.bits+s.bits, max(l.carriers, s.carrier+1)
			l.slots = append(l.slots, s)
		}
		// A band ends on a whole byte.
		for l.bits%8 != 0 {
			l.slots, l.bits = l.slots[:len(l.slots)-1], l.slots[len(l.slots)-1].at
		}
		var middle, around []int
		for symbol := range g.symbols() {
			if g.central(symbol) || codes[0] == codes[1] {
				middle = append(middle, symbol)
			} else {
				around = append(around, symbol)
			}
		}
		l.addZone(codes[0], middle, first)
		l.addZone(codes[1], around, first)
	}
	l.cells = cellsOf(l.slots)
	return l
}

// dataSlots go plane by plane, then by x, then by y, so that the carriers of a byte fade together.
func dataSlots(p *profile, g grid, planes int) (slots []slot) {
	taken := make([]bool, len(carriers))
	for _, i := range spare[:tagCarriers+len(g.headerPlaces())] {
		taken[i] = true
	}
	for _, known := range pilots {
		taken[known.index] = true
	}
	for plane := range planes {
		for i, c := range carriers {
			if band, bits, amplitude := p.load(c, temporalFrequency(plane)); bits > 0 && !taken[i] {
				slots = append(slots, slot{carrier: i, plane: plane, band: band, bits: bits, amplitude: float32(amplitude)})
			}
		}
	}
	slices.SortFunc(slots, func(a, b slot) int {
		ca, cb := carriers[a.carrier], carriers[b.carrier]
		return cmp.Or(cmp.Compare(a.plane, b.plane), cmp.Compare(ca.x, cb.x), cmp.Compare(ca.y, cb.y))
	})
	return slots
}

// addZone shares the band that ends at l.bits evenly among as few blocks as it takes.
func (l *layout) addZone(code blockCode, symbols []int, first int) {
	unit, longest, parity := code.sizes()
	z := &zone{code: code, symbols: symbols, first: first, each: (l.bits - first) / unit}
	units := z.each * len(symbols)
	if units == 0 {
		return
	}
	for z.stride = int(float64(units) / math.Phi); !coprime(z.stride, units); {
		z.stride++
	}
	total := units * unit / 8
	count := (total + longest - 1) / longest
	for i := range count {
		b := block{zone: z, start: i * total / count, offset: l.bytes}
		b.length = (i+1)*total/count - b.start
		if b.size = b.length - parity - checkBytes; b.size > 0 {
			l.blocks, l.bytes = append(l.blocks, b), l.bytes+b.size
		}
	}
}

func coprime(a, b int) bool {
	for b != 0 {
		a, b = b, a%b
	}
	return a == 1
}

// places lists where each of a block's bits is in the sheet.
func (l *layout) places(b *block, places []int32) []int32 {
	unit, _, _ := b.code.sizes()
	first := int(int64(8*b.start/unit) * int64(b.stride) % int64(b.each*len(b.symbols)))
	symbol, within, symbolStep, withinStep := first/b.each, first%b.each, b.stride/b.each, b.stride%b.each
	places = slices.Grow(places[:0], 8*b.length)[:8*b.length]
	for i := 0; i < len(places); i += unit {
		at := b.symbols[symbol]*l.bits + b.first + within*unit
		for bit := range unit {
			places[i+bit] = int32(at + bit)
		}
		if symbol, within = symbol+symbolStep, within+withinStep; within >= b.each {
			symbol, within = symbol+1, within-b.each
		}
		if symbol >= len(b.symbols) {
			symbol -= len(b.symbols)
		}
	}
	return places
}

// plan has the layouts of a format. In 3D, each number has a flat sheet and then a burst.
type plan struct {
	format
	flat, burst *layout
}

func newPlan(f format) *plan {
	p := &plan{format: f, flat: newLayout(f.profile, f.screen.grid(), 1)}
	if f.threeD {
		p.burst = newLayout(f.profile, f.screen.grid(), burstPlanes)
	}
	return p
}

// bytes is how much of the file goes by from one number to the next.
func (p *plan) bytes() int {
	if p.threeD {
		return p.flat.bytes + p.burst.bytes
	}
	return p.flat.bytes
}

// numbers is how many a cycle has. The last is filled up by starting the file again.
func (p *plan) numbers(length int) int { return (length + p.bytes() - 1) / p.bytes() }

// offset is where a sheet starts in the file.
func (p *plan) offset(number int, l *layout) int {
	if l == p.burst {
		return number*p.bytes() + p.flat.bytes
	}
	return number * p.bytes()
}
