package ufsook

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/dsp"
)

// reception reads a frame's ratios as a packet.
func (c *codec) reception(f *frame) verdict.Reception {
	r := verdict.Reception{Packet: decoders.Packet{Start: f.start, End: f.end}, Doubt: verdict.Doubt(f.ratios...) + f.risk}
	bits, blank := verdict.Hard(f.ratios), false
	for i, field := range []codes.Bits{bits[:f.idBits()], bits[f.idBits():]} {
		if len(field) == checkedBits+3 && c.crc != "off" {
			if slices.Equal(codes.CRC3(field[:checkedBits]), field[checkedBits:]) {
				field, r.Guard, blank = field[:checkedBits], decoders.CheckCRC3, blank || !slices.Contains(field, 1)
			} else if c.crc == "on" {
				r.Problem = "its CRC-3 does not hold"
			} else {
				// It may be a checked field with a wrong bit, so it takes a repeat to stand behind it.
				r.Doubt += 1e-3
			}
		}
		*[]*codes.Value{&r.ID, &r.Payload}[i] = codes.ValueOfBits(field)
	}
	// A field in which the lamp does not blink at all passes the check too.
	if r.Guard != decoders.Unchecked && !blank && r.ID.Len+r.Payload.Len+3*min(r.ID.Len, 1)+3*min(r.Payload.Len, 1) == len(bits) {
		r.GuardBits = 3
	}
	if f.ambiguous {
		r.Problem = "its SFD and DD cannot be told for sure: give --set id-bits and payload-bits"
	}
	if f.rotatable {
		r.Problem = "at this phase its 0s look like the SFD: film it again, or with a shorter exposure"
	}
	return r
}

// together reports whether two frames are the same repeat: their SFDs are within a frame of each other.
func (f *frame) together(o *frame) bool {
	return f.shape == o.shape && dsp.Abs(f.start-o.start) < 1.55*(f.end-f.start)/unit.Seconds(f.period)
}

// mostRatio keeps one lamp or one repeat from outvoting all the others.
const mostRatio = 16

func (f *frame) vote(o *frame) {
	for i, r := range o.ratios {
		f.ratios[i] += dsp.Clamp(r, -mostRatio, mostRatio)
	}
	f.risk, f.rotatable, f.spotted = f.risk*max(o.risk, 1e-9), f.rotatable && o.rotatable, f.spotted && o.spotted
}

// settle votes over the lamps of each repeat, and then over neighbouring repeats for those still unclear.
func (c *codec) settle(lamps []*lamp, multiplexed bool) (packets []decoders.Packet, repeats []frame) {
	var all []frame
	for _, l := range lamps {
		all = append(all, l.frames...)
	}
	all = slices.DeleteFunc(all, func(f frame) bool { return f.ratios == nil })
	slices.SortStableFunc(all, func(a, b frame) int { return cmp.Compare(a.start, b.start) })
	var voters []int
	for i := range all {
		if n := len(repeats); n > 0 && repeats[n-1].together(&all[i]) {
			repeats[n-1].vote(&all[i])
			voters[n-1]++
			continue
		}
		repeats, voters = append(repeats, all[i]), append(voters, 1)
		repeats[len(repeats)-1].ratios = slices.Clone(all[i].ratios)
	}
	miscut := c.knownShape().period == 0 && (mayBeHalves(repeats, lamps[0]) || slices.ContainsFunc(repeats, func(f frame) bool { return f.isDouble() && f.hasOne() }))
	receptions := make([]verdict.Reception, len(repeats))
	for i := range repeats {
		repeats[i].ambiguous = repeats[i].ambiguous || miscut || repeats[i].spotted && repeats[i].unusual(multiplexed)
	}
	for i := range repeats {
		r := c.reception(&repeats[i])
		if voted, ok := c.withNeighbours(repeats, i); ok && !r.Sure() {
			r, voters[i] = voted, 2
		} else if !r.Sure() && outweighed(repeats, i) {
			r.Doubt++
		}
		if receptions[i] = r; voters[i] > 1 && r.Guard == decoders.Unchecked {
			receptions[i].Guard = decoders.CheckRepeat
		}
	}
	doubtLone(receptions, repeats)
	packets = verdict.Settle(receptions)
	for i := range packets {
		if !packets[i].OK() {
			packets[i].Raw = codes.ValueOfBits(verdict.Hard(repeats[i].ratios))
		}
	}
	return packets, repeats
}

func (f *frame) contradicts(o *frame) bool {
	const clearly = 7
	return !slices.EqualFunc(f.ratios, o.ratios, func(a, b float32) bool { return a*b >= 0 || min(dsp.Abs(a), dsp.Abs(b)) < clearly })
}

// doubtLone keeps the only clear repeat from standing by itself against a clear bit of another. A shadow reads as 0s.
func doubtLone(receptions []verdict.Reception, repeats []frame) {
	sure := func(r verdict.Reception) bool { return r.Sure() }
	if i := slices.IndexFunc(receptions, sure); i >= 0 && !slices.ContainsFunc(receptions[i+1:], sure) &&
		slices.ContainsFunc(repeats, func(o frame) bool { return o.shape == repeats[i].shape && o.contradicts(&repeats[i]) }) {
		receptions[i].Doubt += 1e-3
	}
}

// neighbours lists the repeats around one that have its shape, itself included.
func neighbours(repeats []frame, i int) []frame {
	const reach = 4
	return slices.DeleteFunc(slices.Clone(repeats[max(0, i-reach):min(len(repeats), i+reach+1)]), func(o frame) bool { return o.shape != repeats[i].shape })
}

// outweighed reports whether the repeats around one are on the whole against some bit of it, however many read it alike.
func outweighed(repeats []frame, i int) bool {
	sum := frame{ratios: make([]float32, len(repeats[i].ratios))}
	for _, o := range neighbours(repeats, i) {
		sum.vote(&o)
	}
	return !slices.Equal(verdict.Hard(sum.ratios), verdict.Hard(repeats[i].ratios))
}

// withNeighbours votes only among repeats that nowhere clearly contradict this one, since the message may change.
func (c *codec) withNeighbours(repeats []frame, i int) (verdict.Reception, bool) {
	own, sum := &repeats[i], repeats[i]
	sum.ratios, sum.risk = make([]float32, len(own.ratios)), 1
	agreeing, opposed := 0, 0
	for _, o := range neighbours(repeats, i) {
		if !own.contradicts(&o) {
			sum.vote(&o)
			agreeing++
		} else {
			opposed++
		}
	}
	r, borne := c.reception(&sum), 0
	for k, ratio := range own.ratios {
		if ratio*sum.ratios[k] > 0 {
			borne++
		}
	}
	// Votes overstate what they know, as the same phase brings the same errors: so the bar is higher.
	r.Doubt *= 100
	return r, agreeing > max(1, 2*opposed) && r.Sure() && 4*borne >= 3*len(own.ratios)
}
