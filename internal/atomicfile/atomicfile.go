// Package atomicfile writes outputs under a temporary name and renames them, so that none is ever half-written.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// TempPrefix starts the name of every temporary file, so that leftovers of a killed run can be recognised.
const TempPrefix = ".occkit-partial-"

// Produce lets fill write a temporary file with path's extension, then moves it to path.
func Produce(path string, fill func(temporary string) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), TempPrefix+"*"+filepath.Ext(path))
	if err != nil {
		return cannotWrite(path, err)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if err := fill(file.Name()); err != nil {
		return err
	}
	if err := errors.Join(file.Chmod(0o644), file.Sync()); err != nil {
		return cannotWrite(path, err)
	}
	return cannotWrite(path, os.Rename(file.Name(), path))
}

// Write streams fill's output to path.
func Write(path string, fill func(io.Writer) error) error {
	return Produce(path, func(temporary string) error {
		file, err := os.OpenFile(temporary, os.O_WRONLY, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		buffered := bufio.NewWriter(file)
		if err = fill(buffered); err == nil {
			err = buffered.Flush()
		}
		return cannotWrite(path, errors.Join(err, file.Close()))
	})
}

// WriteBytes puts data at path.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Spare returns an error if writing output would replace one of the inputs.
func Spare(output string, inputs ...string) error {
	out, err := os.Stat(output)
	if err != nil {
		return nil //nolint:nilerr // What does not exist yet is nobody's input.
	}
	for _, input := range inputs {
		if in, err := os.Stat(input); err == nil && os.SameFile(in, out) {
			return fmt.Errorf("cannot write %s: it is the input", output)
		}
	}
	return nil
}

// cannotWrite names the user's path rather than the temporary one.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
