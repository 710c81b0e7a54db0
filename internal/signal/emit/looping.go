package emit

import (
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
)

// Looping says how a transmitter whose packets lie between delimiters repeats them.
type Looping struct{ closing, once bool }

// Options binds the fields. The delimiter has the name that the mode gives it.
func (l *Looping) Options(delimiter string) []option.Option {
	return []option.Option{
		option.Bool(&l.closing, "closing", "close each packet with its own "+delimiter+", so that a loop shows two in a row").ForTransmit(),
		option.Bool(&l.once, "once", "stay dark for two seconds, send one packet with a closing "+delimiter+", and go dark again").ForTransmit(),
	}
}

// Closes reports whether a packet ends with a delimiter of its own.
func (l *Looping) Closes() bool { return l.closing || l.once }

// darkness is the wait before a packet that is sent once. A simulated camera starts within it.
const darkness unit.Seconds = 2

// Repeat is as the function of that name, unless the packet is sent once.
func (l *Looping) Repeat(m Message, lamps int, length unit.Seconds, cycle func(waves []*Wave) (start, end unit.Seconds)) *Transmission {
	if !l.once {
		return Repeat(m, lamps, length, cycle)
	}
	return Repeat(m, lamps, 0, func(waves []*Wave) (start, end unit.Seconds) {
		for _, w := range waves {
			w.Hold(0, darkness)
		}
		return cycle(waves)
	})
}

// Filming is how long a camera needs to see that many cycles, or the one packet.
func (l *Looping) Filming(t *Transmission, cycles float64) unit.Seconds {
	if l.once {
		return t.Cycle
	}
	return unit.Seconds(cycles) * t.Cycle
}
