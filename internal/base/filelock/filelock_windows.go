package filelock

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/windows"
)

// Try takes the lock if it is free. Held is true if another has it, and both are false where there are no locks.
func Try(file *os.File) (taken, held bool) {
	// Windows keeps others from reading what is locked, so the lock is on one byte far past any file's end.
	place := &windows.Overlapped{OffsetHigh: math.MaxInt32}
	err := windows.LockFileEx(windows.Handle(file.Fd()), windows.LOCKFILE_EXCLUSIVE_LOCK|windows.LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, place)
	return err == nil, errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
