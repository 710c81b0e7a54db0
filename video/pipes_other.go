//go:build !linux

package video

import "os"

func widenPipe(*os.File) {}

func pixelPipe() (from, to *os.File, err error) { return os.Pipe() }
