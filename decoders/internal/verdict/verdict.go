// Package verdict decides which receptions the tool stands behind. Every mode goes through it, so that "ok"
// means one thing: by a cautious reckoning, less than one chance in a million of being wrong.
package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
)

const (
	// tolerated is the most risk that a packet may have by itself.
	tolerated = 1e-6
	// toleratedJointly is the most that the risks of agreeing receptions may multiply to. It is higher, since
	// they would also have to be wrong in the same bits.
	toleratedJointly = 1e-5
	// guesswork is the risk of a reception in which one bit is hardly seen at all.
	guesswork = 0.4
	// strongGuard is the size from which a check outweighs what the neighbours say.
	strongGuard = 12
)

// Reception is a packet that awaits its verdict. One with a Problem is damaged whatever else holds.
type Reception struct {
	decoders.Packet
	// Doubt is the expected number of wrong bits.
	Doubt float64
	// Guard is a check that held, and GuardBits its strength.
	Guard     decoders.Check
	GuardBits int
}

// Doubt is the expected number of wrong bits among those with these log-likelihood ratios.
func Doubt(ratios ...float32) (sum float64) {
	for _, r := range ratios {
		sum += 1 / (1 + math.Exp(math.Abs(float64(r))))
	}
	return sum
}

// Hard takes each ratio above 0 for a 1.
func Hard(ratios []float32) codes.Bits {
	bits := make(codes.Bits, len(ratios))
	for i, r := range ratios {
		if r > 0 {
			bits[i] = 1
		}
	}
	return bits
}

// Soft is the inverse of Hard, with each margin scaled to a ratio.
func Soft(bits codes.Bits, margins []float32, scale float64) []float32 {
	ratios := make([]float32, len(bits))
	for i, b := range bits {
		ratios[i] = margins[i] * float32(scale) * float32(2*int(b)-1)
	}
	return ratios
}

// risk is the chance that the reception is wrong. It takes two wrong bits to deceive any check.
func (r *Reception) risk() float64 {
	doubt := r.Doubt
	if !(doubt < 1) {
		doubt = 1
	}
	if r.GuardBits > 0 {
		return math.Ldexp(doubt*doubt, -r.GuardBits)
	}
	return doubt
}

// Sure reports whether the reception needs no other to back it.
func (r *Reception) Sure() bool { return r.Problem == "" && r.risk() < tolerated }

// Same reports whether two receptions carry the same message.
func (r *Reception) Same(o *Reception) bool {
	return r.Problem == "" && o.Problem == "" && r.ID.Equal(o.ID) && r.Payload.Equal(o.Payload) && slices.Equal(r.Fields, o.Fields)
}

// Alone judges a reception by itself, as befits a stream that never repeats.
func Alone(r Reception) decoders.Packet {
	if r.Sure() {
		r.Check = cmp.Or(r.Guard, decoders.CheckMargin)
	} else {
		r.Problem = cmp.Or(r.Problem, "some symbols are unclear")
	}
	return r.Packet
}

// Settle judges the receptions, in time order, of a transmitter that repeats its message.
func Settle(receptions []Reception) []decoders.Packet {
	const reach = 4
	packets := make([]decoders.Packet, len(receptions))
	for i := range receptions {
		r, near := &receptions[i], receptions[max(0, i-reach):min(len(receptions), i+reach+1)]
		agreeing, risk := backing(r, near)
		rivals, before, after := 0, false, false
		for j := range near {
			if count, _ := backing(&near[j], near); !r.Same(&near[j]) && count > 1 {
				rivals, before, after = max(rivals, count), before || near[j].Start < r.Start, after || near[j].Start > r.Start
			}
		}
		switch weak := r.GuardBits < strongGuard; {
		case r.Problem != "":
			packets[i] = r.Packet
		case weak && (rivals > agreeing && (agreeing <= 1 || before && after) || agreeing <= 1 && disputed(r, near)):
			packets[i] = r.Packet
			packets[i].Problem = "it differs from the repeats around it"
		case weak && rivals > 1 && rivals >= agreeing && !slices.ContainsFunc(near, func(o Reception) bool { return o.Sure() && o.Same(r) }):
			packets[i] = Alone(*r)
		case agreeing > 1 && risk < toleratedJointly:
			packets[i] = r.Packet
			packets[i].Check = cmp.Or(r.Guard, decoders.CheckRepeat)
		default:
			packets[i] = Alone(*r)
		}
	}
	return packets
}

// disputed reports whether a lone reception has just one other as clear, which differs. A passing shadow makes
// that as readily as a change of message does; more that differ are a stream.
func disputed(r *Reception, near []Reception) bool {
	others := 0
	for j := range near {
		if near[j].Sure() && !r.Same(&near[j]) {
			others++
		}
	}
	return others == 1 && r.GuardBits == 0
}

func backing(r *Reception, near []Reception) (count int, risk float64) {
	risk = 1
	for j := range near {
		// A repeating signal misread wholesale is misread alike each time, so guesswork backs nothing.
		if o := &near[j]; r.Same(o) && o.risk() < guesswork {
			if count++; o.Doubt < 1.5 {
				risk *= o.risk()
			}
		}
	}
	return count, risk
}

// Good counts the packets that are ok.
func Good(packets []decoders.Packet) (count int) {
	for i := range packets {
		if packets[i].OK() {
			count++
		}
	}
	return count
}

// Rate scores a finding by its packets, and says why after the given evidence. Without a good packet it gets
// the fallback score.
func Rate(f *decoders.Finding, evidence string, fallback float64) {
	good, strong := Good(f.Packets), false
	for i := range f.Packets {
		strong = strong || slices.Contains([]decoders.Check{decoders.CheckCRC16, decoders.CheckCRC32, decoders.CheckRS}, f.Packets[i].Check)
	}
	more := 1 - 1/float64(good+1)
	switch f.Score = fallback; {
	case strong:
		f.Score = 0.9 + 0.1*more
	case good > 0:
		f.Score = 0.7 + 0.2*more
	}
	f.Why = fmt.Sprintf("%s; %d of %d packets hold", evidence, good, len(f.Packets))
}

// Bits turns the likelihoods of the values 0, 1, 2… into each bit's log-likelihood ratio, most significant
// first. Above 0 is a 1.
func Bits(likelihoods []float64, width int) []float32 {
	bits := make([]float32, width)
	for i := range bits {
		best := [2]float64{math.Inf(-1), math.Inf(-1)}
		for v, l := range likelihoods {
			side := v >> (width - 1 - i) & 1
			best[side] = max(best[side], l)
		}
		bits[i] = float32(min(max(best[1]-best[0], -40), 40))
	}
	return bits
}
