package video

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/occkit/occkit/internal/base/child"
)

// ErrNoFFmpeg means that ffmpeg or ffprobe is not installed.
var ErrNoFFmpeg = errors.New("install ffmpeg (on Debian: apt-get install ffmpeg)")

// process is one run of ffmpeg or ffprobe. It dies with its context, and with this program.
type process struct {
	*exec.Cmd
	log complaints
}

func newProcess(ctx context.Context, program string, args []string) *process {
	p := &process{Cmd: child.Command(ctx, program, append([]string{"-hide_banner", "-loglevel", "error"}, args...)...)}
	p.Stderr = &p.log
	return p
}

func (p *process) start() error {
	err := p.Start()
	if errors.Is(err, exec.ErrNotFound) {
		return fmt.Errorf("%s is not on the PATH: %w", p.Args[0], ErrNoFFmpeg)
	}
	return err
}

// Wait puts a signal or a failure to load before the process's own complaints, since the file is not to blame.
func (p *process) Wait() error {
	const signalled, notLoaded, caughtSignal = -1, 127, 255
	err := p.Cmd.Wait()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && slices.Contains([]int{signalled, notLoaded, caughtSignal}, exit.ExitCode()) {
		p.log.putFirst(fmt.Sprintf("%s %s: %v", p.Args[0], child.Stopped, exit))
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

func (c *complaints) putFirst(line string) {
	line = strings.TrimSuffix(line+"; "+c.first(), "; ")
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.text = []byte(line)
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
