package atomicfile

import (
	"errors"

	"golang.org/x/sys/windows"
)

// isBusy is true for the two errors that Windows gives while another program has the file open.
func isBusy(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
}
