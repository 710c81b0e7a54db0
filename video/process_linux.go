package video

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// tieToParent has the kernel end the child even when this program is killed outright. Its own process group
// keeps Ctrl-C from reaching it first, which would look like a clean end of the file.
func tieToParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}

// widenPipe saves most of the context switches that a frame costs. A refusal only makes reading slower.
func widenPipe(pipe *os.File) {
	_, _ = unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20)
}
