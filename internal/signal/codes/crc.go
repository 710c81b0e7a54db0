package codes

import "math/bits"

// remainder divides data·x^degree by the polynomial, whose top term is bit degree.
func remainder(data Bits, polynomial uint, degree int) Bits {
	var register uint
	for _, b := range data {
		if register = register<<1 ^ uint(b)<<degree; register>>degree&1 == 1 {
			register ^= polynomial
		}
	}
	return AppendUint(nil, register, degree)
}

// CRC3 is the check of x³+x+1, from a zero register and with no final XOR.
func CRC3(data Bits) Bits { return remainder(data, 0b1011, 3) }

// CRC8 is the check of x⁸+x²+x+1, from a zero register and with no final XOR (CRC-8/SMBUS).
func CRC8(data Bits) Bits { return remainder(data, 0x107, 8) }

// CRC16 names one of the checks that are built on x¹⁶+x¹²+x⁵+1.
type CRC16 string

// The variants that public implementations use. MCRF4XX is the default.
const (
	MCRF4XX    CRC16 = "mcrf4xx"
	X25        CRC16 = "x-25"
	Kermit     CRC16 = "kermit"
	CCITTFalse CRC16 = "ccitt-false"
)

// CRC16Variants lists them for an option.
var CRC16Variants = []CRC16{MCRF4XX, X25, Kermit, CCITTFalse}

// Sum is the check over data.
func (c CRC16) Sum(data []byte) uint16 {
	register := uint16(0xffff)
	if c == Kermit {
		register = 0
	}
	for _, b := range data {
		if c == CCITTFalse {
			b = bits.Reverse8(b)
		}
		register ^= uint16(b)
		for range 8 {
			register = register>>1 ^ 0x8408*(register&1)
		}
	}
	switch c {
	case X25:
		return ^register
	case CCITTFalse:
		return bits.Reverse16(register)
	default:
		return register
	}
}

// Append returns a copy of data followed by its check, low byte first.
func (c CRC16) Append(data []byte) []byte {
	sum := c.Sum(data)
	return append(data[:len(data):len(data)], byte(sum), byte(sum>>8))
}

// Holds reports whether the last two bytes are the check of those before.
func (c CRC16) Holds(checked []byte) bool {
	n := len(checked) - 2
	return n >= 0 && c.Sum(checked[:n]) == uint16(checked[n])|uint16(checked[n+1])<<8
}

// HoldsWithoutLastZero reports whether the bytes end in a zero and the check also holds without it. The check
// then cannot tell the shorter message with a byte of padding from the longer one.
func (c CRC16) HoldsWithoutLastZero(checked []byte) bool {
	last := len(checked) - 1
	return last >= 0 && checked[last] == 0 && c.Holds(checked[:last])
}
