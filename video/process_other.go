//go:build !linux

package video

import (
	"os"
	"os/exec"
)

func tieToParent(*exec.Cmd) {}

func widenPipe(*os.File) {}
