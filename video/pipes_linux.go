package video

import (
	"os"

	"golang.org/x/sys/unix"
)

// widenPipe saves most of the context switches that a frame costs. A refusal only makes reading slower.
func widenPipe(pipe *os.File) {
	_, _ = unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20)
}

// pixelPipe is a pair of sockets, which moves frames in larger pieces than a pipe and so in less of the kernel's time.
func pixelPipe() (from, to *os.File, err error) {
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return os.Pipe()
	}
	// The system may grant less, which only makes reading slower.
	_ = unix.SetsockoptInt(ends[1], unix.SOL_SOCKET, unix.SO_SNDBUF, 4<<20)
	return os.NewFile(uintptr(ends[0]), "frames"), os.NewFile(uintptr(ends[1]), "frames"), nil
}
