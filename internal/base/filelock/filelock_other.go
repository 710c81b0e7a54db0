//go:build !unix && !windows

package filelock

import "os"

// Try finds no locks on this system.
func Try(*os.File) (taken, held bool) { return false, false }
