package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/occkit/occkit/internal/base/child"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/base/version"
)

// Task is one file to decode into a folder.
type Task struct {
	File     string
	Out      Folder
	Settings Digest
	// Limit is the time that it may take, or 0 for any.
	Limit time.Duration
}

func (t Task) reportPath() string { return t.Out.join(reportsName, reportName(t.File)) }

// Done gives the stored result, if it still holds for the file, the settings and this version.
func (t Task) Done() (Result, bool) {
	r, err := loadResult(t.reportPath())
	now := StampOf(t.File)
	same := r.Size == now.Size && r.Modified.Equal(now.Modified) && r.Settings == t.Settings && r.Version == version.String()
	moreTime := r.Failure == Timeout && (t.Limit == 0 || t.Limit.Seconds() > float64(r.Limit))
	return r, err == nil && same && !r.Failure.MayPass() && !moreTime
}

// Do decodes the file and stores its result, which may be a failure. An error means that nothing was stored,
// for a cause that is not the file's: an interruption, a full disk, no ffmpeg.
func (t Task) Do(ctx context.Context) (Result, error) {
	stamp := StampOf(t.File)
	s, err := t.decodeApart(ctx)
	if err != nil {
		return Result{}, err
	}
	return t.store(s, stamp)
}

// GiveUp stores that the file's decoder crashed, without trying it again.
func (t Task) GiveUp(cause string) (Result, error) {
	return t.store(failed(t.File, Crashed, cause), StampOf(t.File))
}

// store takes the stamp that the file had before it was read.
func (t Task) store(s stored, stamp Stamp) (Result, error) {
	if other, ok := t.Done(); ok && s.Batch.Status == Failed {
		// Another run has finished the file meanwhile.
		return other, nil
	}
	r := &s.Batch
	r.Format, r.File, r.Report = format, t.File, path.Join(reportsName, reportName(t.File))
	r.Stamp, r.Settings, r.Version = stamp, t.Settings, version.String()
	if old, err := loadResult(t.reportPath()); err == nil && old.Status != Failed && r.Failure == Unreadable && stamp == (Stamp{}) {
		// A recording that is gone, or whose storage is away, does not take its report with it.
		return *r, nil
	}
	return *r, s.write(t.reportPath())
}

// decodeApart gives the file a process of its own, so that no crash, endless loop or lack of memory costs
// more than that file.
func (t Task) decodeApart(ctx context.Context) (s stored, err error) {
	self, err := child.Self()
	if err != nil {
		return s, err
	}
	limited := ctx
	if t.Limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, t.Limit)
		defer cancel()
	}
	var out, complaints bytes.Buffer
	cmd := child.Command(limited, self, ServeCommand, "--", string(t.Out), string(t.Settings), t.File)
	cmd.Args[0], cmd.Stdout, cmd.Stderr = os.Args[0], &out, &complaints
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "DATABASE_URL=") || strings.HasPrefix(v, "PG") })
	err = cmd.Run()
	var a answer
	switch {
	case ctx.Err() != nil:
		return s, ctx.Err()
	case err != nil && limited.Err() != nil:
		a.stored = failed(t.File, Timeout, fmt.Sprintf("it took longer than the limit of %v", t.Limit))
		a.Batch.Limit = unit.Seconds(t.Limit.Seconds())
	case cmd.ProcessState == nil:
		return s, fmt.Errorf("cannot start a decoder: %w", err)
	case err != nil || json.Unmarshal(out.Bytes(), &a) != nil:
		line, _, _ := strings.Cut(complaints.String(), "\n")
		a.stored = failed(t.File, Crashed, strings.TrimSuffix(fmt.Sprintf("the decoder ended with %v: %s", cmd.ProcessState, line), ": "))
	case a.Obstacle != "":
		return s, errors.New(a.Obstacle)
	}
	if state := cmd.ProcessState; state != nil {
		a.Batch.CPU = unit.Seconds((state.UserTime() + state.SystemTime()).Milliseconds()) / 1000
	}
	return a.stored, nil
}
