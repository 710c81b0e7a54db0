package proof

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// The tests' transmitter shows each symbol as dark or lit for one sample. A packet is 1111 and then 0b for each bit b.
var testGrammar = Grammar{Alphabet: 2, Unframed: true, Delimiter: []uint8{1, 1, 1, 1}, Read: func(costs [][]float32, _ Setting) (r Reading) {
	if len(costs) < 10 || len(costs)%2 != 0 {
		return r
	}
	r.Symbols, r.Bits = slices.Repeat([]uint8{1}, len(costs)), len(costs)/2-4
	for at := 4; at < len(costs)-4; at++ {
		if at%2 == 0 || costs[at][0] < costs[at][1] {
			r.Symbols[at] = 0
		}
	}
	r.Cost = BitCost*float64(r.Bits) + LengthCost(r.Bits)
	return r
}}

// seen gives the signal and the rivals of some symbols, with noise.
func seen(symbols string) (Signal, *Rivals) {
	const noise = 0.08
	random, s, rivals := rand.New(rand.NewPCG(3, 4)), Signal{Firsts: []int{0}}, &Rivals{Noise: noise}
	for i, symbol := range symbols {
		level := float64(symbol-'0') + noise*random.NormFloat64()
		likes := LikesOf(level, noise, 1e-4)
		s.Costs, s.Firsts = append(s.Costs, []float32{float32(-math.Log(likes[0])), float32(-math.Log(likes[Looks/2]))}), append(s.Firsts, i+1)
		rivals.Levels, rivals.Seen = append(rivals.Levels, float32(level)), append(rivals.Seen, true)
	}
	return s, rivals
}

func proved(r Result) []Run {
	return slices.DeleteFunc(r.Runs, func(run Run) bool { return run.Problem != "" })
}

const packet = "1111" + "0100010100000100"

func TestALoopedPacketIsProved(t *testing.T) {
	s, rivals := seen(strings.Repeat(packet, 5)[7:])
	runs := proved(Replay(testGrammar, []Signal{s}, rivals, 1))
	if len(runs) != 1 {
		t.Fatalf("%d runs are proved", len(runs))
	}
	var got strings.Builder
	for _, symbol := range runs[0].Symbols {
		got.WriteByte('0' + symbol)
	}
	if got.String() != packet+"1111" || len(runs[0].Received()) != 3 || runs[0].Received()[0].At != 13 {
		t.Errorf("it reads %s, at %v", got.String(), runs[0].Received())
	}
}

func TestLightsThatSendNoPacketsProveNone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var coins strings.Builder
	for range 2000 {
		coins.WriteByte('0' + byte(random.IntN(2)))
	}
	for name, symbols := range map[string]string{
		// These have the form of the packets 00 and 0001.
		"a square wave": strings.Repeat("11110000", 30),
		"a dimmer":      strings.Repeat("111100000001", 20),
		"coin tosses":   coins.String(),
	} {
		s, rivals := seen(symbols)
		if runs := proved(Replay(testGrammar, []Signal{s}, rivals, 1)); len(runs) > 0 {
			t.Errorf("%s gives %v", name, runs[0].Symbols)
		}
	}
}

func TestASignalThatReadsTwoWaysIsNotProved(t *testing.T) {
	s, rivals := seen(strings.Repeat(packet, 5))
	other := Signal{Costs: slices.Clone(s.Costs), Firsts: s.Firsts}
	for at := 5; at < len(s.Costs); at += len(packet) {
		other.Costs[at] = []float32{s.Costs[at][1], s.Costs[at][0]}
	}
	if runs := proved(Replay(testGrammar, []Signal{s, other}, rivals, 1)); len(runs) > 0 {
		t.Errorf("%v is proved beside a reading that is as good", runs[0].Symbols)
	}
	other.Prior = 2 * Convincing
	if result := Replay(testGrammar, []Signal{other, s}, rivals, 1); result.Signal != 1 || len(proved(result)) != 1 {
		t.Errorf("an unlikely reading stands in the way: %+v", result)
	}
}

func TestEachLightTriedCostsEvidence(t *testing.T) {
	s, rivals := seen(strings.Repeat(packet, 3))
	g := testGrammar
	g.Unframed = false
	few, many := Replay(g, []Signal{s}, rivals, 1), Replay(g, []Signal{s}, rivals, 1000)
	if lost := few.Lead - many.Lead; math.Abs(lost-math.Log(1000)) > 1e-6 {
		t.Errorf("a thousand lights cost %.2f nats", lost)
	}
}

func TestAWaveThatStandsStillCannotBlink(t *testing.T) {
	dark, lit, anyPhase := LikesOf(0, 0.04, 1e-9), LikesOf(1, 0.04, 1e-9), Unknown()
	wave := NewWave(0.5, 0.05)
	if still, turning := wave.Pair(&dark, &lit, 0, 0, &anyPhase, &anyPhase), wave.Pair(&dark, &lit, 0, 0.5, &anyPhase, &anyPhase); still > 1e-6*turning {
		t.Errorf("a blink has the likelihood %g if the wave stands, and %g if it turns by half a cycle", still, turning)
	}
}
