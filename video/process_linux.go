package video

import (
	"os"

	"golang.org/x/sys/unix"
)

// widenPipe saves most of the context switches that a frame costs. A refusal only makes reading slower.
func widenPipe(pipe *os.File) {
	_, _ = unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20)
}
