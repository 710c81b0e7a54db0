package transfer

import (
	"bytes"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"

	"github.com/fxamacker/cbor/v2"
)

// letterPairs has the minimal Bytewords of the values 0 to 255, from Blockchain Commons' BCR-2020-012.
var letterPairs = strings.Fields(`
	AE AD AO AX AA AH AM AT AY AS BK BD BN BT BA BS BE BY BG BW BB BZ CM CH CS CF CY CW CE CA CK CT
	CX CL CP CN DK DA DS DI DE DT DR DN DW DP DM DL DY EH EY EO EE EC EN EM ET ES FT FR FN FS FM FH
	FZ FP FW FX FY FE FG FL FD GA GE GR GS GT GL GW GD GY GM GU GH GO HF HG HD HK HT HP HH HL HY HE
	HN HS ID IA IE IH IY IO IS IN IM JE JZ JN JT JL JO JS JP JK JY KP KO KT KS KK KN KG KE KI KB LB
	LA LY LF LS LR LP LN LT LO LD LE LU LK LG MN MY MH ME MO MU MW MD MT MS MK NL NY ND NS NT NN NE
	NB OY OE OT OX ON OL OS PD PT PK PY PS PM PL PE PF PA PR QD QZ RE RP RL RO RH RD RK RF RY RN RS
	RT SE SA SR SS SK SW ST SP SO SG SB SF SN TO TK TI TT TD TE TY TL TB TS TP TA TN UY UO UT UE UR
	VT VY VO VL VE VW VA VD VS WL WD WM WP WE WY WS WT WN WZ WF WK YK YN YL YA YT ZS ZO ZT ZC ZE ZM`)

var valueOfPair = func() map[string]byte {
	values := map[string]byte{}
	for value, pair := range letterPairs {
		values[pair] = byte(value)
	}
	return values
}()

var urForm = regexp.MustCompile(`^UR:([A-Z0-9-]+)/(?:([0-9]+-[0-9]+)/)?((?:[A-Z]{2})+)$`)

// mostFragments bounds the work of solving for the fragments. At ten symbols a second, they take seven minutes.
const mostFragments = 4096

// envelope is the CBOR array in one part of many.
type envelope struct {
	_        struct{} `cbor:",toarray"`
	Number   uint32
	Count    uint16
	Size     uint32
	Checksum uint32
	Data     []byte
}

func parseUR(symbol []byte) (p Part, ok bool) {
	fields := urForm.FindSubmatch(bytes.ToUpper(symbol))
	if fields == nil {
		return p, false
	}
	body, ok := fromLetters(fields[3])
	if !ok {
		return p, false
	}
	e := envelope{Number: 1, Count: 1, Size: uint32(len(body)), Checksum: crc32.ChecksumIEEE(body), Data: body}
	if numbers := string(fields[2]); numbers != "" && (cbor.Unmarshal(body, &e) != nil || numbers != fmt.Sprintf("%d-%d", e.Number, e.Count)) {
		return p, false
	}
	header := Header{
		Scheme: UR, Type: strings.ToLower(string(fields[1])), Count: int(e.Count), size: int(e.Size), fragment: len(e.Data), checksum: e.Checksum,
	}
	return Part{header, e.Number, e.Data}, e.Number > 0 && e.Count <= mostFragments && header.size > 0 && header.size <= header.Count*header.fragment
}

// fromLetters also checks and removes the CRC-32 at the end.
func fromLetters(letters []byte) (data []byte, ok bool) {
	for pair := range slices.Chunk(letters, 2) {
		value, known := valueOfPair[string(pair)]
		if data = append(data, value); !known {
			return nil, false
		}
	}
	size := len(data) - crc32.Size
	if size <= 0 {
		return nil, false
	}
	return data[:size], crc32.ChecksumIEEE(data[:size]) == binary.BigEndian.Uint32(data[size:])
}

func appendLetters(text, data []byte) []byte {
	for _, b := range binary.BigEndian.AppendUint32(slices.Clone(data), crc32.ChecksumIEEE(data)) {
		text = append(text, letterPairs[b]...)
	}
	return text
}

func openUR(h Header, fragments [][]byte) ([]byte, error) {
	data := bytes.Join(fragments, nil)[:h.size]
	if crc32.ChecksumIEEE(data) != h.checksum {
		return nil, errors.New("the CRC-32 of the joined parts does not hold")
	}
	return data, nil
}

// CutUR gives the symbols of a CBOR message, each with at most that many characters: every fragment, and then
// as many sums of fragments.
func CutUR(message []byte, most int) ([][]byte, error) {
	// overhead is the most characters that a part takes beside its fragment.
	const overhead = len("UR:BYTES/8192-4096/") + 2*(20+crc32.Size)
	largest := (most - overhead) / 2
	if largest <= 0 || len(message) > mostFragments*largest {
		return nil, fmt.Errorf("%d bytes do not fit in %d such symbols", len(message), mostFragments)
	}
	count := (len(message) + largest - 1) / largest
	if count == 1 {
		return [][]byte{appendLetters([]byte("UR:BYTES/"), message)}, nil
	}
	size, checksum := (len(message)+count-1)/count, crc32.ChecksumIEEE(message)
	padded := slices.Concat(message, make([]byte, count*size-len(message)))
	var parts [][]byte
	for number := uint32(1); number <= uint32(2*count); number++ {
		sum := make([]byte, size)
		for _, i := range fragmentsOf(number, count, checksum) {
			subtle.XORBytes(sum, sum, padded[i*size:][:size])
		}
		body, err := cbor.Marshal(envelope{Number: number, Count: uint16(count), Size: uint32(len(message)), Checksum: checksum, Data: sum})
		if err != nil {
			return nil, err
		}
		parts = append(parts, appendLetters(fmt.Appendf(nil, "UR:BYTES/%d-%d/", number, count), body))
	}
	return parts, nil
}

// AsCBOR wraps a file as the message of a UR of the type bytes.
func AsCBOR(file []byte) ([]byte, error) { return cbor.Marshal(file) }
