// Package spool opens standard input and named pipes, and copies them to a file where they must be read twice.
package spool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/occkit/occkit/internal/base/atomicfile"
)

// StandardInput is the name that stands for it.
const StandardInput = "-"

// IsPipe reports whether a path names standard input or a named pipe.
func IsPipe(path string) bool {
	// Looking at one of Windows' pipes would use up its connection.
	if path == StandardInput || strings.HasPrefix(strings.ToLower(path), `\\.\pipe\`) {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

// Open waits until the pipe has a writer, or ctx ends. The caller must pass the file to Close.
func Open(ctx context.Context, path string) (*os.File, error) {
	if path == StandardInput {
		if term.IsTerminal(int(os.Stdin.Fd())) {
			return nil, errors.New("standard input is a terminal: pipe a recording into it, or name a file")
		}
		return os.Stdin, nil
	}
	return await(ctx, func() (*os.File, error) { return os.Open(path) }, Close)
}

// Close leaves standard input open.
func Close(file *os.File) {
	if file != os.Stdin {
		_ = file.Close()
	}
}

// await lets ctx end the wait for a call that nothing can interrupt. A result that comes too late is discarded.
func await[T any](ctx context.Context, call func() (T, error), discard func(T)) (none T, _ error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome)
	go func() {
		value, err := call()
		select {
		case done <- outcome{value, err}:
		case <-ctx.Done():
			discard(value)
		}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
}

// Temporary gives a path with that name in a new temporary folder, and a function that removes both.
func Temporary(name string) (path string, remove func(), err error) {
	folder, err := os.MkdirTemp("", "occkit-")
	if err != nil {
		return "", nil, err
	}
	return filepath.Join(folder, name), func() { _ = os.RemoveAll(folder) }, nil
}

// Copy saves all that from gives in a temporary file of that name.
func Copy(ctx context.Context, from io.Reader, name string) (path string, remove func(), err error) {
	if path, remove, err = Temporary(name); err != nil {
		return "", nil, err
	}
	file, err := os.Create(path)
	if err == nil {
		_, err = await(ctx, func() (int64, error) { return io.Copy(file, from) }, func(int64) {})
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		remove()
		return "", nil, fmt.Errorf("cannot copy it to %s: %w", os.TempDir(), atomicfile.WithoutPath(err))
	}
	return path, remove, nil
}
