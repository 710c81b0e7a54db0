//go:build !unix && !windows

package child

import "os/exec"

func tieToParent(*exec.Cmd) {}
