package codes

// field is GF(2^m), by tables of the powers of its generator α.
type field struct {
	// order is the number of elements other than zero.
	order int
	exp   [510]byte
	log   [256]int
}

var (
	gf16  = newField(4, 0b10011)
	gf256 = newField(8, 0x11d)
)

func newField(degree, polynomial int) *field {
	f := &field{order: 1<<degree - 1}
	for i, x := 0, 1; i < f.order; i++ {
		f.exp[i], f.exp[i+f.order], f.log[x] = byte(x), byte(x), i
		if x <<= 1; x > f.order {
			x ^= polynomial
		}
	}
	return f
}

func (f *field) mul(a, b byte) byte {
	if a == 0 || b == 0 {
		return 0
	}
	return f.exp[f.log[a]+f.log[b]]
}

func (f *field) div(a, b byte) byte { return f.mul(a, f.exp[f.order-f.log[b]]) }

// at evaluates a polynomial whose first coefficient is the constant.
func (f *field) at(polynomial []byte, x byte) byte {
	var sum byte
	for i := len(polynomial) - 1; i >= 0; i-- {
		sum = f.mul(sum, x) ^ polynomial[i]
	}
	return sum
}

// timesLinear multiplies a polynomial by (1 + root·x).
func (f *field) timesLinear(polynomial []byte, root byte) []byte {
	polynomial = append(polynomial, 0)
	for i := len(polynomial) - 1; i > 0; i-- {
		polynomial[i] ^= f.mul(polynomial[i-1], root)
	}
	return polynomial
}
