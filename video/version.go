package video

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"strconv"
	"sync/atomic"
)

// release is the version of libavformat, a part of ffmpeg, as 1000 × major + minor. It says what a build can do,
// where the build's own name may be anything.
type release int

const (
	ffmpeg41 release = 58_020
	ffmpeg51 release = 59_027
	ffmpeg60 release = 60_003
)

func releaseOf(major, minor int) release { return release(1000*major + minor) }

func (r release) check() error {
	if r < ffmpeg41 {
		return fmt.Errorf("ffmpeg is older than 4.1: %w", ErrNoFFmpeg)
	}
	return nil
}

// rateOption is the name of the option that says whether frames may be dropped or repeated.
func (r release) rateOption() string {
	if r < ffmpeg51 {
		return "vsync"
	}
	return "fps_mode"
}

var versionLine = regexp.MustCompile(`(?m)^libavformat +(\d+)\. *(\d+)`)

var knownRelease atomic.Int64

// installedRelease is for writing. A reader learns the release from ffprobe, and saves starting one more process.
func installedRelease(ctx context.Context) (release, error) {
	if known := knownRelease.Load(); known != 0 {
		return release(known), nil
	}
	var answer bytes.Buffer
	p := newProcess(ctx, "ffmpeg", []string{"-version"})
	p.Stdout = &answer
	if err := p.run(); err != nil {
		return 0, err
	}
	m := versionLine.FindStringSubmatch(answer.String())
	if m == nil {
		return 0, fmt.Errorf("ffmpeg does not say its version: %w", ErrNoFFmpeg)
	}
	major, _ := strconv.Atoi(m[1])
	minor, _ := strconv.Atoi(m[2])
	r := releaseOf(major, minor)
	if err := r.check(); err != nil {
		return 0, err
	}
	knownRelease.Store(int64(r))
	return r, nil
}
