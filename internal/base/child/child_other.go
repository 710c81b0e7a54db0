//go:build !linux

package child

import (
	"os"
	"os/exec"
)

func tieToParent(*exec.Cmd) {}

// Self is the path of this program.
func Self() (string, error) { return os.Executable() }
