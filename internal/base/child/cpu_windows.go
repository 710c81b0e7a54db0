package child

import (
	"syscall"
	"time"
)

// CPU is the user and system time of this process so far. Windows does not add that of its children.
func CPU() (spent time.Duration) {
	const tick = 100 * time.Nanosecond
	var created, ended, system, user syscall.Filetime
	if self, err := syscall.GetCurrentProcess(); err != nil || syscall.GetProcessTimes(self, &created, &ended, &system, &user) != nil {
		return 0
	}
	for _, t := range []syscall.Filetime{system, user} {
		spent += (time.Duration(t.HighDateTime)<<32 + time.Duration(t.LowDateTime)) * tick
	}
	return spent
}
