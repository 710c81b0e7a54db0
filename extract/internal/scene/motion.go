package scene

import "github.com/occkit/occkit/internal/base/unit"

// Motion is a shift, turn and zoom of the picture: z → scale·z + shift, with places as complex numbers.
type Motion struct{ scale, shift complex128 }

// Still is no motion.
var Still = Motion{scale: 1}

// Apply moves a place.
func (m Motion) Apply(p unit.Point) unit.Point {
	z := m.scale*complex(p.X, p.Y) + m.shift
	return unit.Point{X: real(z), Y: imag(z)}
}

// Shift is how far a place moves.
func (m Motion) Shift(p unit.Point) unit.Point { return m.Apply(p).Minus(p) }

// Inverse undoes the motion.
func (m Motion) Inverse() Motion {
	scale := complex(real(m.scale), -imag(m.scale)) * complex(1/(real(m.scale)*real(m.scale)+imag(m.scale)*imag(m.scale)), 0)
	return Motion{scale, -m.shift * scale}
}

// Then is this motion followed by another.
func (m Motion) Then(o Motion) Motion { return Motion{o.scale * m.scale, o.scale*m.shift + o.shift} }
