package pixnet

import "slices"

// receiver turns looks into the bytes of one transfer.
type receiver struct {
	*transfer
	plan   *plan
	supers []superSymbol
	// open has the sheets with blocks still to come, the latest last.
	open []*sheet
	// burst is the one on the screen, and cut an earlier one that lacks frames, as at the start of a recording.
	burst, cut *burst
}

// sheet sums the ratios of a sheet's bits over the frames and showings that have had it.
type sheet struct {
	offset int
	ratios []int8
}

// wanted lists the blocks of a sheet that have something new.
func (r *receiver) wanted(l *layout, offset int) (blocks []*block) {
	for i := range l.blocks {
		if b := &l.blocks[i]; r.lacks(offset+b.offset, b.size) {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// takeFlat reads the symbols that show a flat sheet.
func (r *receiver) takeFlat(number int, l *looks, shown []int) {
	flat := r.plan.flat
	r.take(flat, number, l.response, func(symbol int, values []complex64) bool {
		_, ok := slices.BinarySearch(shown, symbol)
		for i := 0; ok && i < len(values); i++ {
			values[i] = l.symbols[symbol].values[flat.slots[i].carrier]
		}
		return ok
	})
}

// takeBurst keeps the symbols that show a picture of a burst, until endBurst.
func (r *receiver) takeBurst(number int, l *looks, shown []int) {
	if r.burst != nil && r.burst.number != number {
		r.endBurst()
	}
	if r.burst == nil && r.cut != nil && r.cut.number == number {
		r.burst, r.cut = r.cut, nil
	} else if r.burst == nil {
		r.burst = newBurst(number, r.plan.burst)
	}
	r.burst.add(l, shown)
}

func (r *receiver) endBurst() {
	b := r.burst
	if b == nil {
		return
	}
	r.burst = nil
	if finished := r.take(b.layout, b.number, b.response, b.solve); !finished && r.cut == nil {
		r.cut = b
	}
}

// take adds the symbols whose slots fill can give to their sheet, and decodes what it can.
func (r *receiver) take(l *layout, number int, response [][]float32, fill func(symbol int, values []complex64) bool) (finished bool) {
	offset := r.plan.offset(number, l)
	blocks := r.wanted(l, offset)
	if len(blocks) == 0 {
		return true
	}
	s := r.sheetAt(l, offset)
	inParallel(len(r.supers), func(room *[4][]complex64, at int) {
		var symbols []received
		for i, symbol := range r.supers[at].symbols {
			if room[i] == nil {
				room[i] = make([]complex64, len(l.slots))
			}
			if symbol >= 0 && fill(symbol, room[i]) {
				symbols = append(symbols, received{room[i], s.ratios[symbol*l.bits:][:l.bits]})
			}
		}
		if len(symbols) > 0 {
			l.soften(symbols, response[at])
		}
	})
	r.decode(l, s, blocks)
	if finished = len(r.wanted(l, offset)) == 0; !finished {
		r.keep(s)
	}
	return finished
}

// sheetAt takes a sheet from the open ones, or starts it.
func (r *receiver) sheetAt(l *layout, offset int) *sheet {
	i := slices.IndexFunc(r.open, func(s *sheet) bool { return s.offset == offset })
	if i < 0 {
		return &sheet{offset, make([]int8, l.symbols()*l.bits)}
	}
	s := r.open[i]
	r.open = slices.Delete(r.open, i, i+1)
	return s
}

// keep holds on to an unfinished sheet. Short of room, it keeps the latest, which the next frame may add to, and the
// earliest, which come round first.
func (r *receiver) keep(s *sheet) {
	const room, latest = 96 << 20, 2
	r.open = append(r.open, s)
	held := 0
	for _, s := range r.open {
		held += len(s.ratios)
	}
	for i := len(r.open) - latest - 1; held > room && i >= 0; i-- {
		held -= len(r.open[i].ratios)
		r.open = slices.Delete(r.open, i, i+1)
	}
}

func (r *receiver) decode(l *layout, s *sheet, blocks []*block) {
	type room struct {
		places []int32
		ratios []int8
	}
	data, corrected := make([][]byte, len(blocks)), make([]int, len(blocks))
	inParallel(len(blocks), func(room *room, i int) {
		b := blocks[i]
		room.places, room.ratios = l.places(b, room.places), room.ratios[:0]
		for _, at := range room.places {
			room.ratios = append(room.ratios, s.ratios[at])
		}
		key := keyOf(&r.file, s.offset+b.offset)
		corrected[i] = b.code.decode(room.ratios, func(sealed []byte) bool {
			data[i] = key.open(sealed)
			return data[i] != nil
		})
	})
	for i, b := range blocks {
		if data[i] != nil {
			r.put(s.offset+b.offset, data[i], corrected[i])
		}
	}
}
