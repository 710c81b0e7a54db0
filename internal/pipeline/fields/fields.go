// Package fields reads and writes the named parts of a payload, as a user describes them.
package fields

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/codes"
)

// kind says how a field's bits stand for its value.
type kind string

const (
	binary kind = "binary"
	signed kind = "signed"
	bcd    kind = "bcd"
	text7  kind = "text7"
	text8  kind = "text8"
)

// unitBits has the bits of a digit or a character of each kind.
var unitBits = map[kind]int{binary: 1, signed: 1, bcd: 4, text7: 7, text8: 8}

type field struct {
	name string
	bits int
	kind kind
	// scale multiplies a number. It is exact, so that 175 times 0.01 is 1.75 and nothing longer.
	scale *big.Rat
}

// Layout is a payload's fields, from its first bit on.
type Layout []field

// The limits are far above any real message.
const mostFields, mostBits, longestName = 64, 1024, 40

var (
	validName  = regexp.MustCompile(`^\pL[\pL\pN_-]*$`)
	validScale = regexp.MustCompile(`^-?\d{0,12}\.?\d{1,12}(e-?\d)?$`)
)

// Parse reads fields that are parted by commas. Each has a name and its bits, and may have a kind and a scale.
func Parse(text string) (l Layout, err error) {
	for part := range strings.SplitSeq(text, ",") {
		words := strings.FieldsFunc(strings.ToLower(part), func(r rune) bool { return r == ':' || r == ' ' || r == '\t' || r == '\n' })
		if len(words) == 0 {
			continue
		}
		f, err := parseField(words)
		if err == nil && slices.ContainsFunc(l, func(o field) bool { return o.name == f.name }) {
			err = errors.New("there is already a field of that name")
		}
		if err != nil {
			return nil, fmt.Errorf("the field %.60q: %w", strings.TrimSpace(part), err)
		}
		if l = append(l, f); len(l) > mostFields {
			return nil, fmt.Errorf("there are more fields than the limit of %d", mostFields)
		}
	}
	if len(l) == 0 {
		return nil, errors.New("no field is named")
	}
	return l, nil
}

func parseField(words []string) (f field, err error) {
	if len(words) < 2 || len(words) > 4 || !validName.MatchString(words[0]) || utf8.RuneCountInString(words[0]) > longestName {
		return f, errors.New(`a field reads NAME BITS KIND SCALE, such as "x 20 bcd 0.01", with a point in the scale; the last two may be left out`)
	}
	f = field{name: words[0], kind: binary, scale: big.NewRat(1, 1)}
	if err := option.Int(&f.bits, "bits", 1, mostBits, "").Set(words[1]); err != nil || f.bits == 0 {
		return f, fmt.Errorf("its bits must be a whole number from 1 to %d", mostBits)
	}
	for i, word := range words[2:] {
		switch {
		case i == 0 && unitBits[kind(word)] > 0:
			f.kind = kind(word)
		case i == len(words)-3 && validScale.MatchString(word) && !f.isText():
			f.scale.SetString(word)
		default:
			return f, fmt.Errorf("%.20q is none of the kinds binary, signed, bcd, text7 and text8, and no scale for a number", word)
		}
	}
	if f.scale.Sign() == 0 {
		return f, errors.New("its scale is 0")
	}
	if f.bits%unitBits[f.kind] != 0 {
		return f, fmt.Errorf("%s takes a multiple of %d bits", f.kind, unitBits[f.kind])
	}
	return f, nil
}

func (f *field) isText() bool { return f.kind == text7 || f.kind == text8 }

// Bits is the length of a payload.
func (l Layout) Bits() (bits int) {
	for _, f := range l {
		bits += f.bits
	}
	return bits
}

// HasNumbers reports whether there is a field of each name that holds a number.
func (l Layout) HasNumbers(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		return !slices.ContainsFunc(l, func(f field) bool { return f.name == name && !f.isText() })
	})
}

// Read gives the fields of a payload, or nil if it is of another length or some field holds what its kind cannot. A
// payload may be padded to whole bytes with zeros, at its end or else at its start.
func (l Layout) Read(payload codes.Value) []decoders.Field {
	padding := payload.Len - l.Bits()
	if len(l) == 0 || padding < 0 || padding > 0 && (padding >= 8 || payload.Len%8 != 0) {
		return nil
	}
	bits := payload.Bits()
	if !slices.Contains(bits[l.Bits():], 1) {
		if values := l.read(bits); values != nil {
			return values
		}
	}
	if slices.Contains(bits[:padding], 1) {
		return nil
	}
	return l.read(bits[padding:])
}

func (l Layout) read(bits codes.Bits) (values []decoders.Field) {
	for _, f := range l {
		value, ok := f.read(bits[:f.bits])
		if !ok {
			return nil
		}
		values, bits = append(values, decoders.Field{Name: f.name, Value: value}), bits[f.bits:]
	}
	return values
}

func (f *field) read(bits codes.Bits) (value string, ok bool) {
	units := codes.Pack(bits, unitBits[f.kind])
	if f.isText() {
		text := strings.TrimRight(string(units), "\x00")
		return text, !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) || r == '\ufffd' })
	}
	number, base := new(big.Int), big.NewInt(f.base())
	for _, digit := range units {
		if int64(digit) >= f.base() {
			return "", false
		}
		number.Add(number.Mul(number, base), big.NewInt(int64(digit)))
	}
	if f.kind == signed && bits[0] == 1 {
		number.Sub(number, new(big.Int).Lsh(big.NewInt(1), uint(f.bits)))
	}
	scaled := new(big.Rat).Mul(new(big.Rat).SetInt(number), f.scale)
	digits, _ := scaled.FloatPrec()
	return scaled.FloatString(digits), true
}

func (f *field) base() int64 {
	if f.kind == bcd {
		return 10
	}
	return 2
}

// Write makes the payload that has the given values, one for each field.
func (l Layout) Write(values []option.Setting) (codes.Value, error) {
	for _, v := range values {
		if !slices.ContainsFunc(l, func(f field) bool { return option.Key(f.name) == v.Key }) {
			return codes.Value{}, fmt.Errorf("there is no field %.40q", v.Key)
		}
	}
	var bits codes.Bits
	for _, f := range l {
		i := slices.IndexFunc(values, func(v option.Setting) bool { return v.Key == option.Key(f.name) })
		if i < 0 {
			return codes.Value{}, fmt.Errorf("the field %s has no value", f.name)
		}
		units, ok := f.units(values[i].Value)
		if !ok {
			return codes.Value{}, fmt.Errorf("%.40q does not fit the field %s, which has %d bits of %s", values[i].Value, f.name, f.bits, f.kind)
		}
		bits = append(bits, codes.Unpack(units, unitBits[f.kind])...)
	}
	return codes.ValueOfBits(bits), nil
}

// units gives a value's digits or characters.
func (f *field) units(value string) (units []byte, ok bool) {
	units = make([]byte, f.bits/unitBits[f.kind])
	if f.isText() {
		return units, copy(units, value) == len(value) && (f.kind == text8 || slices.Max(units) < 1<<7)
	}
	asFloat, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsNaN(asFloat) || math.IsInf(asFloat, 0) {
		return nil, false
	}
	exact, ok := new(big.Rat).SetString(value)
	if !ok {
		return nil, false
	}
	number, _ := new(big.Int).SetString(exact.Quo(exact, f.scale).FloatString(0), 10)
	negative := number.Sign() < 0
	if negative && f.kind == signed {
		number.Add(number, new(big.Int).Lsh(big.NewInt(1), uint(f.bits)))
	}
	digits := number.Text(int(f.base()))
	if number.Sign() < 0 || len(digits) > len(units) {
		return nil, false
	}
	for i := range digits {
		units[len(units)-len(digits)+i] = digits[i] - '0'
	}
	return units, f.kind != signed || negative == (units[0] == 1)
}
