package report

import (
	"crypto/sha256"
	"encoding/hex"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
)

// Status says whether a packet can be trusted.
type Status string

// A packet is OK when the tool stands behind every bit.
const (
	OK      Status = "ok"
	Damaged Status = "damaged"
)

// maxInlinePayload is the size in bytes above which a payload is given by its hash.
const maxInlinePayload = 64 << 10

// Packet is one reception. IDs and payloads are lower-case hex of one big-endian number.
type Packet struct {
	Start  decoders.Seconds `json:"start"`
	End    decoders.Seconds `json:"end"`
	Status Status           `json:"status"`
	Check  decoders.Check   `json:"check,omitempty"`

	ID            string `json:"id,omitempty"`
	IDBits        int    `json:"id_bits,omitempty"`
	Payload       string `json:"payload,omitempty"`
	PayloadSHA256 string `json:"payload_sha256,omitempty"`
	PayloadBits   int    `json:"payload_bits,omitempty"`
	Text          string `json:"text,omitempty"`
	// Data is the payload at any size, padded on the left to whole bytes. It is not part of the JSON form.
	Data []byte `json:"-"`
	// Saved is the file that the payload was written to.
	Saved string `json:"saved,omitempty"`

	Fields    []decoders.Field `json:"fields,omitempty"`
	Corrected int              `json:"corrected,omitempty"`

	Problem string `json:"problem,omitempty"`
	// Symbols and Raw (as 0 and 1) are what was demodulated from a frame that does not verify.
	Symbols []int                `json:"symbols,omitempty"`
	Raw     string               `json:"raw_bits,omitempty"`
	Missing []int                `json:"missing,omitempty"`
	Arrived []decoders.ByteRange `json:"arrived,omitempty"`
}

// PacketOf is a decoder's packet as reports give it.
func PacketOf(p *decoders.Packet) Packet {
	micro := func(t decoders.Seconds) decoders.Seconds {
		return decoders.Seconds(math.Round(float64(max(t, 0))*1e6) / 1e6)
	}
	out := Packet{
		Start: micro(p.Start), End: micro(p.End), Status: Damaged, Check: p.Check,
		ID: p.ID.Hex(), IDBits: p.ID.Len, PayloadBits: p.Payload.Len, Data: p.Payload.Bytes,
		Fields: p.Fields, Corrected: p.Corrected, Problem: p.Problem,
		Symbols: p.Symbols, Raw: codes.FormatBits(p.Raw.Bits()), Missing: p.Missing, Arrived: p.Arrived,
	}
	if p.OK() {
		out.Status = OK
	}
	if len(out.Data) > maxInlinePayload {
		sum := sha256.Sum256(out.Data)
		out.PayloadSHA256 = hex.EncodeToString(sum[:])
		return out
	}
	out.Payload, out.Text = p.Payload.Hex(), p.Text
	if out.Text == "" && p.Payload.Len%8 == 0 && isText(out.Data) {
		out.Text = string(out.Data)
	}
	return out
}

func isText(data []byte) bool {
	return utf8.Valid(data) && !strings.ContainsFunc(string(data), func(r rune) bool {
		return !unicode.IsGraphic(r) && r != '\n' && r != '\r' && r != '\t'
	})
}
