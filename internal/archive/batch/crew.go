package batch

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/occkit/occkit/internal/base/child"
	"github.com/occkit/occkit/internal/base/unit"
)

// Crew is the processes that decode files. Each has one file at a time, so that no crash, endless loop or lack of memory
// costs more than that file. The zero value is ready for use, and must be closed.
type Crew struct {
	mutex sync.Mutex
	idle  []*member
}

// member is one process of a crew.
type member struct {
	*exec.Cmd
	kill       context.CancelFunc
	requests   io.WriteCloser
	answers    *bufio.Reader
	complaints bytes.Buffer
	// spent is the CPU time that its answers have accounted for.
	spent unit.Seconds
}

func startMember() (m *member, err error) {
	self, err := child.Self()
	if err != nil {
		return nil, err
	}
	ctx, kill := context.WithCancel(context.Background())
	m = &member{Cmd: child.Command(ctx, self, ServeCommand), kill: kill}
	m.Args[0], m.Stderr = os.Args[0], &m.complaints
	m.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "DATABASE_URL=") || strings.HasPrefix(v, "PG") })
	var answers io.Reader
	if m.requests, err = m.StdinPipe(); err == nil {
		answers, err = m.StdoutPipe()
	}
	if err == nil {
		m.answers, err = bufio.NewReader(answers), m.Start()
	}
	if err != nil {
		kill()
		return nil, err
	}
	return m, nil
}

// end lets the process finish, which it does when it has no more requests to read.
func (m *member) end() {
	_ = m.requests.Close()
	_ = m.Wait()
	m.kill()
}

func (m *member) ask(t Task) error {
	return json.NewEncoder(m.requests).Encode(request{[]byte(t.File), []byte(t.Out), t.Settings})
}

// assign gives the task to an idle process, or to a new one. One that died while it was idle is no fault of the file's.
func (c *Crew) assign(t Task) (*member, error) {
	for m := c.take(); m != nil; m = c.take() {
		if m.ask(t) == nil {
			return m, nil
		}
		m.end()
	}
	m, err := startMember()
	if err != nil {
		return nil, fmt.Errorf("cannot start a decoder: %w", err)
	}
	// If this fails, the missing answer says so.
	_ = m.ask(t)
	return m, nil
}

func (c *Crew) take() (m *member) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if n := len(c.idle); n > 0 {
		m, c.idle = c.idle[n-1], c.idle[:n-1]
	}
	return m
}

// release keeps a process after a quick file that went well. After a long one a new start costs next to nothing, and frees all its memory.
func (c *Crew) release(m *member, a *answer) {
	const quick unit.Seconds = 5
	if a.Obstacle != "" || a.Batch.Status == Failed || a.Batch.CPU > quick {
		m.end()
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.idle = append(c.idle, m)
}

// Close ends the processes. No task may be under way.
func (c *Crew) Close() {
	for m := c.take(); m != nil; m = c.take() {
		m.end()
	}
}

// decode gives what is to be stored for the task, or an error for what is not the file's fault.
func (c *Crew) decode(ctx context.Context, t Task) (stored, error) {
	m, err := c.assign(t)
	if err != nil {
		return stored{}, err
	}
	limited := ctx
	if t.Limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, t.Limit)
		defer cancel()
	}
	spare := context.AfterFunc(limited, m.kill)
	line, err := m.answers.ReadBytes('\n')
	var a answer
	if spare() && err == nil && json.Unmarshal(line, &a) == nil {
		a.Batch.CPU, m.spent = inMilliseconds(a.Spent-m.spent), a.Spent
		if c.release(m, &a); a.Obstacle != "" {
			return stored{}, errors.New(a.Obstacle)
		}
		return a.stored, nil
	}
	if m.end(); ctx.Err() != nil {
		return stored{}, ctx.Err()
	}
	return m.failure(t, limited.Err() != nil), nil
}

// failure describes a process that has ended without an answer.
func (m *member) failure(t Task, tooSlow bool) stored {
	complaint, _, _ := strings.Cut(m.complaints.String(), "\n")
	s := failed(t.File, Crashed, strings.TrimSuffix(fmt.Sprintf("the decoder ended with %v: %s", m.ProcessState, complaint), ": "))
	if tooSlow {
		s = failed(t.File, Timeout, fmt.Sprintf("it took longer than the limit of %v", t.Limit))
		s.Batch.Limit = unit.Seconds(t.Limit.Seconds())
	}
	if state := m.ProcessState; state != nil {
		s.Batch.CPU = inMilliseconds(unit.Seconds((state.UserTime() + state.SystemTime()).Seconds()) - m.spent)
	}
	return s
}

func inMilliseconds(t unit.Seconds) unit.Seconds {
	return unit.Seconds(time.Duration(max(t, 0)*unit.Seconds(time.Second)).Milliseconds()) / 1000
}
