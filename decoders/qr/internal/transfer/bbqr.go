package transfer

import (
	"bytes"
	"compress/flate"
	"encoding/base32"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The encodings of BBQr.
const (
	inHex      = 'H'
	inBase32   = '2'
	inDeflated = 'Z'
)

var (
	bbqrForm = regexp.MustCompile(`^B\$([H2Z])([A-Z])([0-9A-Z]{2})([0-9A-Z]{2})([0-9A-Z]+)$`)
	unpadded = base32.StdEncoding.WithPadding(base32.NoPadding)

	bbqrTypes = map[string]string{
		"P": "psbt", "T": "transaction", "J": "json", "C": "cbor", "U": "text", "B": "binary", "X": "executable",
	}
)

func parseBBQr(symbol []byte) (p Part, ok bool) {
	fields := bbqrForm.FindSubmatch(symbol)
	if fields == nil {
		return p, false
	}
	count, _ := strconv.ParseUint(string(fields[3]), 36, 32)
	index, _ := strconv.ParseUint(string(fields[4]), 36, 32)
	p = Part{Header: Header{Scheme: BBQr, Type: string(fields[2]), Count: int(count), encoding: fields[1][0]}, Number: uint32(index) + 1}
	if name, known := bbqrTypes[p.Type]; known {
		p.Type = name
	}
	var err error
	if p.encoding == inHex {
		p.data, err = hex.AppendDecode(nil, fields[5])
	} else {
		p.data, err = unpadded.AppendDecode(nil, fields[5])
	}
	return p, err == nil && index < count && len(p.data) > 0
}

func openBBQr(encoding byte, fragments [][]byte, limit int) ([]byte, error) {
	if slices.ContainsFunc(fragments[:len(fragments)-1], func(f []byte) bool { return len(f) != len(fragments[0]) }) {
		return nil, errors.New("its parts differ in length, so they are of different files")
	}
	joined := bytes.Join(fragments, nil)
	if encoding != inDeflated {
		return joined, nil
	}
	deflated := bytes.NewReader(joined)
	data, err := io.ReadAll(io.LimitReader(flate.NewReader(deflated), int64(limit)+1))
	switch {
	case len(data) > limit:
		return nil, fmt.Errorf("it inflates beyond the limit of %d bytes", limit)
	case err != nil || deflated.Len() > 0:
		return nil, errors.New("the joined parts do not inflate")
	}
	return data, nil
}

// CutBBQr gives the symbols of a binary file, each with at most that many characters. The bytes are not deflated,
// since BBQr's readers keep a shorter history than Go's compressor can be held to.
func CutBBQr(file []byte, most int) ([][]byte, error) {
	const headerSize, group, mostParts = 8, 8, 36*36 - 1
	text, each := unpadded.AppendEncode(nil, file), (most-headerSize)/group*group
	if each <= 0 || len(text) > mostParts*each {
		return nil, fmt.Errorf("%d bytes do not fit in %d such symbols", len(file), mostParts)
	}
	parts := slices.Collect(slices.Chunk(text, each))
	base36 := func(n int) string { return strings.ToUpper(strconv.FormatInt(int64(n), 36)) }
	for i, part := range parts {
		parts[i] = fmt.Appendf(nil, "B$2B%02s%02s%s", base36(len(parts)), base36(i), part)
	}
	return parts, nil
}
