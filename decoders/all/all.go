// Package all is the list of modes. A new mode is one line in its family's file.
package all

import (
	"slices"

	"github.com/occkit/occkit/decoders"
)

// Modes lists every mode, family by family.
func Modes() []decoders.Mode {
	return slices.Concat(pointModes, stripeModes, screenModes, userModes)
}
