// Package vcd writes when each light switches as a value change dump (IEEE 1364), the format that logic analysers read.
package vcd

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// Writer has one wire for each light. A dump names its wires first, so the changes are held until the end.
type Writer struct {
	// Profiles takes the stripes of large lights in place of each light's level in each frame.
	Profiles bool

	changes []change
	wires   []wire
	// step is the time between samples, and end that of the last.
	step, end unit.Seconds
}

type wire struct {
	id  decoders.LightID
	box unit.Box
	// level is the latest.
	level byte
}

type change struct {
	time  unit.Seconds
	wire  int
	level byte
}

// unseen is the level between the frames of stripes, and before a light is first seen.
const unseen = 'x'

// Add takes a window, of whose frames the one before had so many too.
func (v *Writer) Add(_ io.Writer, w *decoders.Window, repeated int) error {
	// This many changes take a gigabyte.
	const mostChanges = 40 << 20
	if v.Profiles && w.RowTime == 0 {
		return errors.New("the times of stripes need --row-time; occdecode analyze --tone measures it")
	}
	if repeated >= len(w.Times) {
		return nil
	}
	for _, light := range w.Lights {
		lamp := stripes.OfTrace(w, light)
		if v.Profiles {
			lamp = stripes.Of(w, light)
		}
		if lamp != nil {
			v.add(lamp, w.Times[repeated]-w.FramePeriod()/2)
		}
	}
	if len(v.changes) > mostChanges {
		return fmt.Errorf("the lights switch more than the limit of %d times; --from, --to and --roi narrow the search", mostChanges)
	}
	return nil
}

func (v *Writer) add(lamp *stripes.Lamp, from unit.Seconds) {
	n := slices.IndexFunc(v.wires, func(w wire) bool { return w.id == lamp.Light.ID })
	if n < 0 {
		n, v.wires = len(v.wires), append(v.wires, wire{lamp.Light.ID, lamp.Light.Box, unseen})
	}
	set := func(time unit.Seconds, level byte) {
		if v.end = max(v.end, time); level != v.wires[n].level {
			v.changes, v.wires[n].level = append(v.changes, change{max(time, 0), n, level}), level
		}
	}
	levelOf := map[bool]byte{false: '0', true: '1'}
	v.step = lamp.RowTime
	for i := range lamp.Frames {
		f := &lamp.Frames[i]
		seen, lit := lamp.Seen(f), f.Level[0] > 0.5
		if seen.End <= from || !lamp.FromTrace && f.Time < from {
			continue
		}
		// The edges that an earlier window had only say at which level this one starts.
		fresh := 0
		for ; fresh < len(f.Edges) && lamp.TimeAt(f, f.Edges[fresh].At) < from; fresh++ {
			lit = f.Edges[fresh].Rising
		}
		if fresh < len(f.Edges) {
			lit = !f.Edges[fresh].Rising
		}
		set(max(seen.Start, from), levelOf[lit])
		for _, e := range f.Edges[fresh:] {
			set(lamp.TimeAt(f, e.At), levelOf[e.Rising])
		}
		if v.end = max(v.end, seen.End); !lamp.FromTrace {
			set(seen.End, unseen)
		}
	}
}

// Finish writes the dump. Its tick is a power of ten near a tenth of a sample, since readers make a sample of every tick.
func (v *Writer) Finish(to io.Writer) error {
	exponent := min(0, max(-12, int(math.Floor(math.Log10(float64(cmp.Or(v.step, 1)/10))))))
	tick, out := math.Pow10(exponent), bufio.NewWriter(to)
	prefix := (2 - exponent) / 3
	_, _ = fmt.Fprintf(out, "$timescale %.0f %s $end\n$scope module lights $end\n", math.Pow10(exponent+3*prefix), []string{"s", "ms", "us", "ns", "ps"}[prefix])
	for n, w := range v.wires {
		centre := w.box.Centre()
		_, _ = fmt.Fprintf(out, "$var wire 1 w%d light%d_at_%.0f_%.0f $end\n", n, w.id, centre.X, centre.Y)
	}
	_, _ = out.WriteString("$upscope $end\n$enddefinitions $end\n#0\n")
	for n := range v.wires {
		_, _ = fmt.Fprintf(out, "%cw%d\n", unseen, n)
	}
	slices.SortStableFunc(v.changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	now := int64(0)
	advance := func(time unit.Seconds) {
		if ticks := int64(math.Round(float64(time) / tick)); ticks > now {
			now = ticks
			_, _ = fmt.Fprintf(out, "#%d\n", now)
		}
	}
	for _, c := range v.changes {
		advance(c.time)
		_, _ = fmt.Fprintf(out, "%cw%d\n", c.level, c.wire)
	}
	advance(v.end)
	return out.Flush()
}
