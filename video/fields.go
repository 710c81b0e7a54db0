package video

import (
	"context"

	"github.com/occkit/occkit/internal/base/unit"
)

// interlacing says how two pictures, the fields, are woven into each frame as it is shown.
type interlacing struct {
	// columns is true where a rotation has turned the fields' lines into columns.
	columns bool
	// earlier is 0 if the earlier field has the even lines, and 1 if it has the odd ones.
	earlier int
	// step is the time from one field to the next, as the file plays.
	step unit.Seconds
}

// flaggedInterlacing is what the track says of itself, or nil if it is progressive.
func (s stream) flaggedInterlacing() *interlacing {
	w := &interlacing{}
	switch {
	case s.FieldOrder == "tt" || s.FieldOrder == "tb":
	// DV is interlaced with the bottom field first, and ffprobe does not say so.
	case s.FieldOrder == "bb" || s.FieldOrder == "bt" || s.Codec == "dvvideo" && s.FieldOrder != "progressive" && s.Height <= 576:
		w.earlier = 1
	default:
		return nil
	}
	// One turn clockwise, or two, make the first line the last.
	if w.columns = s.turns()%2 == 1; s.turns() == 1 || s.turns() == 2 {
		w.earlier = (s.Height - 1 - w.earlier) & 1
	}
	return w
}

// interlacing looks at the first frames of a track that is flagged as interlaced. Many cameras flag progressive
// frames so too, and those are better left whole: then it returns nil.
func (p *plan) interlacing(ctx context.Context) (*interlacing, error) {
	// leastTeeth is more than compression leaves, and clearly is the factor by which one count must exceed the other.
	const frames, leastTeeth, plentyOfTeeth, clearly = 90, 64, 50_000, 8
	w := p.track.flaggedInterlacing()
	if w == nil || p.info.Still || p.info.Untimed {
		return nil, nil
	}
	d, err := p.decode(ctx, sampling, true, &headStart{})
	if err != nil {
		return nil, err
	}
	defer d.close()
	var times []unit.Seconds
	var within, across int
	for before, f := d.newFrame(), d.newFrame(); len(times) < frames && within+across < plentyOfTeeth && d.read(f); before, f = f, before {
		if times = append(times, f.Time); len(times) > 1 {
			a, b := w.teeth(before, f)
			within, across = within+a, across+b
		}
	}
	if across >= leastTeeth && across > clearly*within {
		return nil, context.Cause(ctx)
	}
	// Some files state the rate of their fields, and some that of their frames.
	if w.step = p.clock.step / 2; near(unit.UsualStep(times), 2*p.clock.step, 0.25) {
		w.step = p.clock.step
	}
	return w, context.Cause(ctx)
}

// lines describes a plane as the fields see it.
type lines struct {
	count, length int
	// next is the distance in bytes to the next line, and along that to the next pixel in a line.
	next, along int
}

func (w *interlacing) linesOf(width, height int) lines {
	if w.columns {
		return lines{width, height, 1, width}
	}
	return lines{height, width, width, 1}
}

// teeth counts the places where lines alternate like a comb, as they do where something changed between two fields.
// within has those that only the frame's own two fields show, and across those that only its earlier field and
// the one before it show. Interlaced video has as many of each, and progressive video has none within.
func (w *interlacing) teeth(before, f *Frame) (within, across int) {
	l := w.linesOf(f.Width, f.Height)
	for line := w.earlier; line+4 < l.count; line += 2 {
		for i, at := 0, line*l.next; i < l.length; i, at = i+2, at+2*l.along {
			own, crossed := isComb(f.Y, f.Y, at, l.next), isComb(f.Y, before.Y, at, l.next)
			if own && !crossed {
				within++
			} else if crossed && !own {
				across++
			}
		}
	}
	return within, across
}

// isComb takes five lines, from two pictures in turn.
func isComb(a, b []byte, at, next int) bool {
	const leastDepth = 16
	a0, a1, a2, b0, b1 := int(a[at]), int(a[at+2*next]), int(a[at+4*next]), int(b[at+next]), int(b[at+3*next])
	return min(a0, a1, a2)-max(b0, b1) >= leastDepth || min(b0, b1)-max(a0, a1, a2) >= leastDepth
}

// split fills dst with the frame's earlier or later field, at the frame's full size. The missing lines are the mean
// of their neighbours. A cleverer guess would borrow from the other field, and so mix two moments.
func (w *interlacing) split(dst, woven *Frame, later bool) {
	missing := 1 - w.earlier
	if later {
		missing = w.earlier
	}
	copy(dst.data, woven.data)
	fillLines(dst.Y, w.linesOf(dst.Width, dst.Height), missing)
	chroma := w.linesOf(dst.ChromaWidth(), len(dst.U)/dst.ChromaWidth())
	fillLines(dst.U, chroma, missing)
	fillLines(dst.V, chroma, missing)
}

func fillLines(plane []byte, l lines, first int) {
	for line := first; line < l.count && l.count > 1; line += 2 {
		up, down := -l.next, l.next
		switch line {
		case 0:
			up = down
		case l.count - 1:
			down = up
		}
		for i, at := 0, line*l.next; i < l.length; i, at = i+1, at+l.along {
			plane[at] = byte((int(plane[at+up]) + int(plane[at+down]) + 1) / 2)
		}
	}
}
