package framing

import "github.com/occkit/occkit/decoders/internal/proof"

// BurstOf starts the burst of one repeat of a packet that was replayed, with what the replay says against it.
// A packet of less than fewestBits is so simple a pattern that steady waves make it too.
func (d *Description) BurstOf(run *proof.Run, repeat proof.Repeat, fewestBits int) Burst {
	b := Burst{Pooled: run.Pools(), Problem: run.Problem}
	switch {
	case b.Problem != "":
	case run.Bits < fewestBits && d.Bits == 0:
		b.Problem = "so short a packet is believed only if its length is given"
	case run.Disputed && d.CheckBits() < crc16Bits:
		b.Problem = "it differs from the repeats around it"
	case !repeat.Borne:
		b.Problem = "too little of it agrees with the repeats around it"
	}
	return b
}
