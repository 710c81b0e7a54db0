package report

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
)

func TestALargePayloadGivesWayToItsHash(t *testing.T) {
	for size, inline := range map[int]bool{64 << 10: true, 64<<10 + 1: false} {
		p := PacketOf(&decoders.Packet{Payload: decoders.Value{Bytes: make([]byte, size), Len: 8 * size}})
		if (p.Payload != "") != inline || (p.PayloadSHA256 == "") != inline || p.PayloadBits != 8*size {
			t.Errorf("%d bytes: %d digits, hash %q", size, len(p.Payload), p.PayloadSHA256)
		}
	}
}

const stored = `{"schema":1,"file":"hall.mp4","video":{"width":1080,"height":1920,"frames":180,"fps":29.97},"warnings":[],"sources":[{"mode":"ufsook",` +
	`"box":[412,300,14,14],"packets":[{"start":0.43,"end":1.57,"status":"ok","check":"repeat","id":"a7","id_bits":8,"payload":"b","payload_bits":4}]}]}` + "\n"

func TestTheJSONFormIsKept(t *testing.T) {
	var again bytes.Buffer
	if r, err := Read(strings.NewReader(stored)); err != nil || r.WriteJSON(&again) != nil || again.String() != stored {
		t.Errorf("got %s, %v", &again, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(stored)
	f.Fuzz(func(t *testing.T, text string) {
		var table bytes.Buffer
		if r, err := Read(strings.NewReader(text)); err == nil && (r.WriteTable(&table) != nil || r.WriteCSV(io.Discard, true) != nil) {
			t.Error("a report that was read cannot be written")
		}
	})
}
