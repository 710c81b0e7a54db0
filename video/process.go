package video

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"sync"
)

// ErrNoFFmpeg means that ffmpeg or ffprobe is not installed.
var ErrNoFFmpeg = errors.New("install ffmpeg (on Debian: apt-get install ffmpeg)")

// process is one run of ffmpeg or ffprobe. It dies with its context, and with this program.
type process struct {
	*exec.Cmd
	log complaints
}

func newProcess(ctx context.Context, program string, args []string) *process {
	p := &process{Cmd: exec.CommandContext(ctx, program, append([]string{"-hide_banner", "-loglevel", "error"}, args...)...)}
	p.Stderr = &p.log
	tieToParent(p.Cmd)
	return p
}

func (p *process) start() error {
	err := p.Start()
	if errors.Is(err, exec.ErrNotFound) {
		return fmt.Errorf("%s is not on the PATH: %w", p.Args[0], ErrNoFFmpeg)
	}
	return err
}

// complaints keeps the start of what a process prints, which is where the cause is.
type complaints struct {
	mutex sync.Mutex
	text  []byte
}

func (c *complaints) Write(more []byte) (int, error) {
	const limit = 4096
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.text = append(c.text, more[:min(len(more), limit-len(c.text))]...)
	return len(more), nil
}

var logPrefix = regexp.MustCompile(`^(\[[^\]]* @ [^\]]*\] *)*((file:)?/dev/fd/\d+: *)?`)

// first is the first complaint, without ffmpeg's addresses and our descriptor's name. Makers' own JPEG
// metadata draws a complaint that says nothing of the picture.
func (c *complaints) first() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for line := range strings.Lines(string(c.text)) {
		line = strings.TrimSpace(logPrefix.ReplaceAllString(line, ""))
		if line != "" && !strings.Contains(line, "APP fields") && !strings.HasPrefix(line, "Last message repeated") {
			return line
		}
	}
	return ""
}
