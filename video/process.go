package video

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"

	"github.com/occkit/occkit/internal/base/child"
)

// ErrNoFFmpeg means that ffmpeg or ffprobe is not installed.
var ErrNoFFmpeg = errors.New("install ffmpeg (on Debian: apt-get install ffmpeg; on macOS: brew install ffmpeg; on Windows: winget install ffmpeg)")

// process is one run of ffmpeg or ffprobe. It dies with its context, and with this program.
type process struct {
	*exec.Cmd
	log  processLog
	feed func(context.Context, io.Writer) error

	ctx  context.Context
	stop context.CancelFunc
	// helpers read the log and feed the input.
	helpers sync.WaitGroup
}

func newProcess(ctx context.Context, program string, args []string) *process {
	p := &process{}
	p.ctx, p.stop = context.WithCancel(ctx)
	p.Cmd = child.Command(p.ctx, program, append([]string{"-hide_banner", "-loglevel", "repeat+level+error"}, args...)...)
	// The log is parsed, so it must not be coloured.
	p.Env = append(os.Environ(), "AV_LOG_FORCE_NOCOLOR=1")
	return p
}

// processOn is a run that reads an input, whose arguments come between the others.
func processOn(ctx context.Context, program string, before []string, h handover, after []string) *process {
	p := newProcess(ctx, program, slices.Concat(before, h.arguments(), after))
	p.feed, p.log.url = h.feed, h.url
	return p
}

func (p *process) start() (err error) {
	defer func() {
		if err != nil {
			p.stop()
			p.helpers.Wait()
		}
	}()
	from, to, err := os.Pipe()
	if err != nil {
		return err
	}
	defer to.Close()
	p.Stderr = to
	p.helpers.Go(func() {
		defer from.Close()
		p.log.read(p.ctx, from)
	})
	if p.feed != nil {
		input, err := p.startFeeding()
		if err != nil {
			return err
		}
		defer input.Close()
		p.Stdin = input
	}
	if err = p.Start(); errors.Is(err, exec.ErrNotFound) {
		return fmt.Errorf("%s is not on the PATH: %w", p.Args[0], ErrNoFFmpeg)
	}
	return err
}

// startFeeding gives the end of the pipe that the process reads.
func (p *process) startFeeding() (*os.File, error) {
	from, to, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	widenPipe(to)
	p.helpers.Go(func() {
		defer to.Close()
		// A process may stop reading whenever it has seen enough. Any other failure is the input's.
		if err := p.feed(p.ctx, quietPipe{to}); err != nil && !errors.Is(err, io.ErrClosedPipe) && p.ctx.Err() == nil {
			p.log.putFirst(err.Error())
		}
	})
	return from, nil
}

// quietPipe gives one error for a reader that has gone, whatever the system calls it.
type quietPipe struct{ pipe io.Writer }

func (q quietPipe) Write(data []byte) (int, error) {
	n, err := q.pipe.Write(data)
	if err != nil {
		err = io.ErrClosedPipe
	}
	return n, err
}

// Wait puts a signal or a failure to load before the process's own complaints, since the file is not to blame.
func (p *process) Wait() error {
	const signalled, notLoaded, caughtSignal = -1, 127, 255
	err := p.Cmd.Wait()
	p.stop()
	p.helpers.Wait()
	if err != nil {
		p.log.useOtherLines()
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && slices.Contains([]int{signalled, notLoaded, caughtSignal}, exit.ExitCode()) {
		p.log.putFirst(fmt.Sprintf("%s %s: %v", p.Args[0], child.Stopped, exit))
	}
	return err
}

// abandon ends a process whose output is no longer wanted.
func (p *process) abandon() {
	p.stop()
	_ = p.Wait()
}

func (p *process) run() error {
	if err := p.start(); err != nil {
		return err
	}
	if err := p.Wait(); err != nil {
		return fmt.Errorf("%s (%w)", p.log.first(), err)
	}
	return nil
}

// startPiped starts the process, and gives its standard output, which the caller must close.
func (p *process) startPiped() (*os.File, error) {
	from, to, err := pixelPipe()
	if err != nil {
		p.stop()
		return nil, err
	}
	defer to.Close()
	p.Stdout = to
	if err := p.start(); err != nil {
		_ = from.Close()
		return nil, err
	}
	return from, nil
}
