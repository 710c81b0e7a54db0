//go:build !linux

package child

import "os"

// Self is the path of this program.
func Self() (string, error) { return os.Executable() }
