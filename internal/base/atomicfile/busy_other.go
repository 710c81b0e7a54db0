//go:build !windows

package atomicfile

import (
	"errors"
	"syscall"
)

// isBusy is true for what a Windows share gives while another machine has the file open.
func isBusy(err error) bool { return errors.Is(err, syscall.EBUSY) }
