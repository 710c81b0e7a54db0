//go:build !linux

package video

import "os"

func widenPipe(*os.File) {}
