//go:build unix

package filelock

import (
	"errors"
	"os"
	"syscall"
)

// Try takes the lock if it is free. Held is true if another has it, and both are false where there are no locks.
func Try(file *os.File) (taken, held bool) {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	return err == nil, errors.Is(err, syscall.EWOULDBLOCK)
}
