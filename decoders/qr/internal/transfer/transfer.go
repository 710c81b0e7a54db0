// Package transfer sends and joins files that take many QR symbols, in the two schemes that hardware wallets use.
//
//	BBQr   B$ | encoding | file type | count (2) | number (2) | hex, base32, or base32 of deflated bytes
//	UR     UR:type/number-count/ | CBOR of a fragment or of a sum of fragments, and its CRC-32, in two letters a byte
package transfer

import (
	"bytes"
	"slices"
)

// Scheme names a way to cut a file into parts.
type Scheme string

// The schemes.
const (
	BBQr Scheme = "bbqr"
	UR   Scheme = "ur"
)

// Header is what all the parts of one file have in common.
type Header struct {
	Scheme Scheme
	// Type is the kind of file, as the scheme names it.
	Type string
	// Count is the number of fragments that the file was cut into.
	Count int

	encoding byte
	// size and checksum are the whole file's, and fragment is the size of each fragment. Only UR has them.
	size, fragment int
	checksum       uint32
}

// Part is what one symbol holds of a file.
type Part struct {
	Header
	// Number counts from 1. UR's numbers go on past Count, for sums of fragments.
	Number uint32
	data   []byte
}

// Parse reports whether a symbol's bytes are a part of a file.
func Parse(symbol []byte) (Part, bool) {
	if part, ok := parseBBQr(symbol); ok {
		return part, true
	}
	return parseUR(symbol)
}

// File collects the parts that have one header.
type File struct {
	Header
	// Parts has those that added something, in the order of their arrival.
	Parts []Part
	sums  solver
}

// Has reports whether a part of that number has come, and whether it was the same.
func (f *File) Has(p Part) (has, same bool) {
	i := slices.IndexFunc(f.Parts, func(o Part) bool { return o.Number == p.Number })
	return i >= 0, i >= 0 && bytes.Equal(f.Parts[i].data, p.data)
}

// Add takes a part with the file's header.
func (f *File) Add(p Part) {
	if f.sums.add(f.Count, fragmentsOf(p.Number, f.Count, f.checksum), p.data) {
		f.Parts = append(f.Parts, p)
	}
}

// Lacking is the least number of parts that must still come.
func (f *File) Lacking() int { return f.Count - len(f.Parts) }

// Missing lists the fragments that cannot be worked out yet, counted from 1.
func (f *File) Missing() (numbers []int) {
	for i := range f.Count {
		if f.sums.fragment(i) == nil {
			numbers = append(numbers, i+1)
		}
	}
	return numbers
}

// Open gives the bytes of a file that lacks nothing. It refuses to inflate them beyond the limit.
func (f *File) Open(limit int) ([]byte, error) {
	fragments := make([][]byte, f.Count)
	for i := range fragments {
		fragments[i] = f.sums.fragment(i)
	}
	if f.Scheme == BBQr {
		return openBBQr(f.encoding, fragments, limit)
	}
	return openUR(f.Header, fragments)
}
