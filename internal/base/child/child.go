// Package child starts processes that end with their context and with this program.
package child

import (
	"context"
	"os/exec"
)

// Stopped is in the message about a process that ended for a cause outside its input, such as a signal.
const Stopped = "was stopped from outside"

// Command is exec.CommandContext for a process that must not outlive this one.
func Command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	tieToParent(cmd)
	return cmd
}
