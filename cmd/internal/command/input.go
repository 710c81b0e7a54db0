package command

import (
	"context"
	"fmt"
	"strings"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/spool"
	"github.com/occkit/occkit/report"
)

// Rereadable gives the report on a recording that is to be read again afterwards, to draw on its frames. A pipe is
// copied to a temporary file for that, which remove takes away.
func Rereadable(ctx context.Context, path string, decode func(path string) (*report.Report, error)) (r *report.Report, remove func(), err error) {
	if !spool.IsPipe(path) {
		r, err = decode(path)
		return r, func() {}, err
	}
	pipe, err := spool.Open(ctx, path)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, atomicfile.WithoutPath(err))
	}
	defer spool.Close(pipe)
	copied, removeCopy, err := spool.Copy(ctx, pipe, "input")
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if r, err = decode(copied); err != nil {
		removeCopy()
		return nil, nil, renamed{err, strings.ReplaceAll(err.Error(), copied, path)}
	}
	r.File, r.Copy = path, copied
	undo := surviveBrokenPipe()
	return r, func() {
		removeCopy()
		undo()
	}, nil
}

// renamed is an error that names the user's pipe, and not its copy.
type renamed struct {
	cause error
	text  string
}

func (r renamed) Error() string { return r.text }
func (r renamed) Unwrap() error { return r.cause }
