package child

import (
	"os/exec"
	"syscall"
)

// tieToParent has the kernel end the child even when this program is killed outright. Its own process group
// keeps Ctrl-C from reaching it first, which would look like a clean end of the file.
func tieToParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}

// Self is the path of this program, which holds even after an upgrade has replaced its file.
func Self() (string, error) { return "/proc/self/exe", nil }
