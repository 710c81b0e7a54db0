// Package atomicfile writes outputs under a temporary name and renames them, so that none is ever half-written.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/occkit/occkit/internal/base/filelock"
)

// TempPrefix starts the name of every temporary file, so that leftovers of a killed run can be recognised.
const TempPrefix = ".occkit-partial-"

// Produce lets fill write a temporary file with path's extension, then moves it to path.
func Produce(path string, fill func(temporary string) error) error {
	return replace(path, filepath.Ext(path), func(file *os.File) error {
		// On Windows, a file that is open cannot be replaced by the program that fills it.
		if err := file.Close(); err != nil {
			return cannotWrite(path, err)
		}
		if err := fill(file.Name()); err != nil {
			return err
		}
		filled, err := os.OpenFile(file.Name(), os.O_RDWR, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		return cannotWrite(path, cmp.Or(filled.Sync(), filled.Close()))
	})
}

// Write streams fill's output to path.
func Write(path string, fill func(io.Writer) error) error {
	return replace(path, "", func(file *os.File) error {
		// The lock tells Sweep that the writer lives.
		for _, held := filelock.Try(file); held; _, held = filelock.Try(file) {
			// Only Sweep can have it, for an instant.
			time.Sleep(time.Millisecond)
		}
		buffered := bufio.NewWriter(file)
		if err := fill(buffered); err != nil {
			return cannotWrite(path, err)
		}
		return cannotWrite(path, cmp.Or(buffered.Flush(), file.Sync(), file.Close()))
	})
}

// replace gives a new file the permissions that the umask allows, and keeps those of an old one. If fill succeeds it
// must have closed the file, since Windows renames none that is open.
func replace(path, extension string, fill func(*os.File) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), TempPrefix+rand.Text()+extension), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if err := fill(file); err != nil {
		return err
	}
	if old != nil {
		// Some network and FAT file systems have no permissions to keep.
		_ = os.Chmod(file.Name(), old.Mode().Perm())
	}
	return cannotWrite(path, Rename(file.Name(), path))
}

// longestBusy is how long a file may be held open by a reader or a virus scanner before that counts as a failure.
const longestBusy = time.Second

// Rename is os.Rename that waits out another program's brief use of either file. Its error names neither.
func Rename(from, to string) error {
	for end := time.Now().Add(longestBusy); ; time.Sleep(longestBusy / 50) {
		if err := os.Rename(from, to); err == nil || !isBusy(err) || time.Now().After(end) {
			return errors.Unwrap(err)
		}
	}
}

// Sweep removes what killed calls of Write left in a folder, and spares the files that are being written.
func Sweep(folder string) {
	entries, _ := os.ReadDir(folder)
	var unlocked []string
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); strings.HasPrefix(entry.Name(), TempPrefix) && entry.Type().IsRegular() && isUnlocked(path) {
			unlocked = append(unlocked, path)
		}
	}
	// A live writer has no lock for a moment after it makes its file, and while it renames it.
	if len(unlocked) > 0 {
		time.Sleep(2 * longestBusy)
	}
	for _, path := range unlocked {
		if isUnlocked(path) {
			_ = os.Remove(path)
		}
	}
}

func isUnlocked(path string) bool {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return false
	}
	defer file.Close()
	taken, _ := filelock.Try(file)
	return taken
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
	return fmt.Errorf("cannot write %s: %w", path, WithoutPath(err))
}

// WithoutPath is the cause of an error about a file, for a message that names the file itself.
func WithoutPath(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return cause.Err
	}
	return err
}
