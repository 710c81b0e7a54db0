// Package morse is International Morse code from a lamp, as ITU-R M.1677-1 defines it.
//
//	lit    a dot is 1 unit, and a dash is 3
//	dark   1 unit within a character, 3 between characters, and 7 between words
//
// A hand keeps to none of these exactly, so the receiver fits them all, and lets the unit drift. Each word is a packet.
package morse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
)

// Mode is the entry in the list of modes.
var Mode = decoders.Mode{
	Name: name, Family: decoders.PointLights, Summary: "Morse code from a lamp, keyed by hand or by a machine",
	New: func() decoders.Codec { return &codec{speed: 8, dash: 3, letterGap: 3, wordGap: 7} },
}

const name = "morse"

// signs has the signals of ITU-R M.1677-1. Those that are no character are written as the letters that they run together.
var signs = map[string]string{
	".-": "A", "-...": "B", "-.-.": "C", "-..": "D", ".": "E", "..-..": "É", "..-.": "F", "--.": "G", "....": "H", "..": "I",
	".---": "J", "-.-": "K", ".-..": "L", "--": "M", "-.": "N", "---": "O", ".--.": "P", "--.-": "Q", ".-.": "R", "...": "S",
	"-": "T", "..-": "U", "...-": "V", ".--": "W", "-..-": "X", "-.--": "Y", "--..": "Z",
	".----": "1", "..---": "2", "...--": "3", "....-": "4", ".....": "5", "-....": "6", "--...": "7", "---..": "8", "----.": "9", "-----": "0",
	".-.-.-": ".", "--..--": ",", "---...": ":", "..--..": "?", ".----.": "'", "-....-": "-", "-..-.": "/", "-.--.": "(", "-.--.-": ")",
	".-..-.": `"`, "-...-": "=", ".-.-.": "+", ".--.-.": "@",
	"...-.": "<SN>", "........": "<HH>", ".-...": "<AS>", "...-.-": "<SK>", "-.-.-": "<KA>",
}

// A unit lasts this long at one word a minute, since the standard word PARIS has 50.
const unitAtOneWord unit.Seconds = 1.2

type codec struct {
	speed, dash, letterGap, wordGap, jitter, drift float64
}

func (c *codec) Options() []option.Option {
	return []option.Option{
		option.Float(&c.speed, "wpm", 0.5, 2000, "words a minute; a dot lasts 1.2 s divided by this").ForTransmit(),
		option.Float(&c.dash, "dash", 2, 6, "a dash's length, in dots").ForTransmit(),
		option.Float(&c.letterGap, "letter-gap", 1.5, 40, "the gap between characters, in dots").ForTransmit(),
		option.Float(&c.wordGap, "word-gap", 3, 100, "the gap between words, in dots").ForTransmit(),
		option.Float(&c.jitter, "unevenness", 0, 0.5, "the largest share by which a hand makes each length too long or too short").ForTransmit(),
		option.Float(&c.drift, "speed-drift", 0, 0.6, "the share by which the speed slowly rises and falls").ForTransmit(),
	}
}

// spell gives the dots and dashes of each character of a word.
func spell(word string) (characters []string, err error) {
	for word != "" {
		count := len(characters)
		for pattern, sign := range signs {
			if rest, found := strings.CutPrefix(word, sign); found {
				characters, word = append(characters, pattern), rest
				break
			}
		}
		if len(characters) == count {
			return nil, fmt.Errorf("there is no Morse sign for %q", []rune(word)[0])
		}
	}
	return characters, nil
}

func (c *codec) Modulate(m emit.Message, length unit.Seconds) (*emit.Transmission, error) {
	// The speed rises and falls once in this many dots.
	const driftDots = 200
	if err := m.PayloadOnly(); err != nil {
		return nil, err
	}
	words := strings.Fields(strings.ToUpper(string(m.Payload.Bytes)))
	if len(words) == 0 {
		return nil, fmt.Errorf("the text %q has no word", m.Payload.Bytes)
	}
	wave, dot, hand := &emit.Wave{}, unitAtOneWord/unit.Seconds(c.speed), rand.New(rand.NewPCG(uint64(m.Payload.Len), uint64(m.Payload.Bytes[0])))
	hold := func(level, dots float64) {
		pace := 1 + c.drift*math.Sin(2*math.Pi*float64(wave.End()/dot)/driftDots)
		wave.Hold(level, dot*unit.Seconds(dots*pace*(1+c.jitter*(2*hand.Float64()-1))))
	}
	t := &emit.Transmission{Lamps: []emit.Lamp{{Wave: wave}}, Stream: true}
	for t.Cycle == 0 || wave.End() < length {
		for _, word := range words {
			characters, err := spell(word)
			if err != nil {
				return nil, err
			}
			sent, gap := emit.Sent{Message: emit.Message{Payload: codes.ValueOfBytes([]byte(word))}}, c.wordGap
			for _, character := range characters {
				for _, mark := range character {
					if hold(0, gap); sent.Start == 0 {
						sent.Start = wave.End()
					}
					hold(1, map[rune]float64{'.': 1, '-': c.dash}[mark])
					gap = 1
				}
				gap = c.letterGap
			}
			sent.End = wave.End()
			t.Sent = append(t.Sent, sent)
		}
		if t.Cycle == 0 {
			t.Cycle = wave.End()
		}
	}
	t.Setup = emit.Setup{Exposure: 10e-3, Length: 2*t.Cycle + 3*dot}
	return t, nil
}
