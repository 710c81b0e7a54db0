package batch

import (
	"context"
	"path"
	"time"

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
	same := StampOf(t.File).equal(r.Stamp) && r.Settings == t.Settings && r.Version == version.String()
	moreTime := r.Failure == Timeout && (t.Limit == 0 || t.Limit.Seconds() > float64(r.Limit))
	return r, err == nil && same && !r.Failure.MayPass() && !moreTime
}

// Do decodes the file and stores its result, which may be a failure. An error means that nothing was stored,
// for a cause that is not the file's: an interruption, a full disk, no ffmpeg.
func (t Task) Do(ctx context.Context, crew *Crew) (Result, error) {
	stamp := StampOf(t.File)
	s, err := crew.decode(ctx, t)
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
