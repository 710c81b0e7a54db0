//go:build unix && !linux

package child

import (
	"os/exec"
	"syscall"
)

// tieToParent keeps Ctrl-C from reaching the child first. If this program is killed outright, the child ends when it
// next writes to its broken pipe.
func tieToParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
