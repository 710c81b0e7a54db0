//go:build unix

package child

import (
	"syscall"
	"time"
)

// CPU is the user and system time of this process so far, with that of the children that it has waited for.
func CPU() (spent time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if syscall.Getrusage(who, &usage) == nil {
			spent += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
		}
	}
	return spent
}
