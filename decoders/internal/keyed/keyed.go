// Package keyed holds what the modes share whose lamps are switched on and off by a protocol that the user names.
// Such a protocol may be very short, so each reading has to prove that there is a transmitter at all.
package keyed

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/internal/proof"
	"github.com/occkit/occkit/decoders/internal/verdict"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/keying"
	"github.com/occkit/occkit/internal/signal/stripes"
	"github.com/occkit/occkit/internal/signal/traces"
)

// Lamps gives the window's lights as stripes, and then as traces. It turns down those that are one steady wave, unless
// the rate is known.
func Lamps(w *decoders.Window, mode decoders.ModeName, rateKnown bool) (views [2][]*stripes.Lamp, refused []decoders.Finding) {
	// One repeating pulse explains this share of the variance of flicker or a dimmer.
	const steadyFit = 0.85
	for _, light := range w.Lights {
		if lamp := stripes.Of(w, light); lamp != nil {
			views[0] = append(views[0], lamp)
		}
		switch lamp := stripes.OfTrace(w, light); {
		case lamp == nil:
		case !rateKnown && traces.Steady(lamp.Frames[0].Level).Fit > steadyFit:
			f := lamp.Finding(mode)
			f.Why = "it looks like one steady blink, such as flicker or a dimmer"
			refused = append(refused, f)
		default:
			views[1] = append(views[1], lamp)
		}
	}
	return views, refused
}

// Reading is a finding under one clock, with its lead in nats over no transmitter.
type Reading struct {
	decoders.Finding
	Clock stripes.Clock
	Lead  float64
}

// Prove lets a finding's packets stand if its lead is enough among that many lights, and scores it.
func Prove(f decoders.Finding, lamp *stripes.Lamp, clock stripes.Clock, weighed keying.Lead, lights int) Reading {
	// A lead of this many nats is halfway to the highest score.
	const ample = 100
	lead, overClock := weighed.Proved(), weighed.Total()-weighed.Rival
	// Frames that all show the same prove no more than one does.
	if lead > 0 && lamp.Stands() {
		lead, overClock = lead/float64(len(lamp.Frames)), overClock/float64(len(lamp.Frames))
	}
	fallback := 0.2
	switch strong := slices.ContainsFunc(f.Packets, func(p decoders.Packet) bool { return p.Check == decoders.CheckCRC16 }); {
	case strong:
	case lead < proof.Needed(lights):
		Doubt(f.Packets, "a light that changes at random could look like this")
	case overClock < proof.Likely:
		Doubt(f.Packets, "a barcode or another protocol could fit as well by chance")
	case len(f.Packets) > 0 && lead >= proof.Telling:
		fallback = decoders.Floor
	}
	verdict.Rate(&f, fmt.Sprintf("%s, with a lead of %.0f over no transmitter", f.Why, lead), fallback)
	if verdict.Good(f.Packets) > 0 {
		f.Score = 0.7 + 0.2*max(lead, 0)/(max(lead, 0)+ample)
	}
	// The protocol may be the wrong one, and the true clock must still beat a false one that happens to fit it.
	return Reading{f, clock, max(weighed.Total(), weighed.Rival)}
}

// Best chooses the chip length that explains the signal best, whether or not it gives packets. Of the readings with
// that length, it takes the one with the most good packets.
func Best(lamp *stripes.Lamp, mode decoders.ModeName, readings []Reading) decoders.Finding {
	const sameClock = 0.04
	if len(readings) == 0 {
		blank := lamp.Finding(mode)
		blank.Why = "its times on and off are not multiples of one chip length"
		return blank
	}
	leader := slices.MaxFunc(readings, func(a, b Reading) int { return cmp.Compare(a.Lead, b.Lead) })
	readings = slices.DeleteFunc(readings, func(r Reading) bool {
		return !stripes.Near(r.Clock.Chip, leader.Clock.Chip, sameClock) && r.Lead < leader.Lead-proof.Likely
	})
	return slices.MaxFunc(readings, func(a, b Reading) int {
		return cmp.Or(verdict.Good(a.Packets)-verdict.Good(b.Packets), cmp.Compare(a.Lead, b.Lead))
	}).Finding
}

// DoubtDirection is for a finding that also reads backwards, as another message. It lets the usual order of a sensor's
// rows stand in a photo. Columns have no usual order, and videos are often turned.
func DoubtDirection(f *decoders.Finding, lamp *stripes.Lamp) {
	f.Estimates.Scan = ""
	if lamp.Scan() == decoders.ScanDown && len(lamp.Frames) == 1 {
		f.Notes = append(f.Notes, "the protocol also reads backwards, as another payload; rows are taken from the top, and --set scan=up reverses that")
		return
	}
	axis := lamp.Light.Stripes.Axis
	Doubt(f.Packets, fmt.Sprintf("it also reads backwards, as another payload: give --set scan=%s or %s", axis.Scan(false), axis.Scan(true)))
}

// Doubt makes the good packets damaged.
func Doubt(packets []decoders.Packet, problem string) {
	for i := range packets {
		if p := &packets[i]; p.OK() {
			p.Check, p.Problem = decoders.Unchecked, problem
		}
	}
}

// DoubtTheFew takes characters that have little or no check. Where most are damaged, the rest may only look clear by luck.
func DoubtTheFew(characters []decoders.Packet) {
	if 2*verdict.Good(characters) < len(characters) {
		Doubt(characters, "most characters around it are unclear")
	}
}

// ScanOption binds the shutter's direction.
func ScanOption(scan *decoders.Scan) option.Option {
	return option.Enum(scan, "scan", "the shutter's direction, for a protocol that reads both ways",
		option.Auto, decoders.ScanDown, decoders.ScanUp, decoders.ScanRight, decoders.ScanLeft)
}
