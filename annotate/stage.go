package annotate

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/occkit/occkit/internal/base/atomicfile"
)

// stage holds a dataset's files in a hidden folder inside its own, until all are written.
type stage struct {
	folder, hidden string
	inputs         []string
	// made says that the folder was not there before.
	made bool

	mutex sync.Mutex
	files []string
	// failure is the first write that failed. A stage that has one is never committed.
	failure error
}

func newStage(folder string, inputs []string) (*stage, error) {
	_, err := os.Stat(folder)
	s := &stage{folder: folder, inputs: inputs, made: errors.Is(err, fs.ErrNotExist)}
	if err = os.MkdirAll(folder, 0o755); err == nil {
		s.hidden, err = os.MkdirTemp(folder, atomicfile.TempPrefix)
	}
	return s, s.fail("", err)
}

// fail names the user's path rather than the hidden one.
func (s *stage) fail(path string, err error) error {
	if err == nil {
		return nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.failure = cmp.Or(s.failure, fmt.Errorf("cannot write %s: %w", filepath.Join(s.folder, path), atomicfile.WithoutPath(err)))
	return s.failure
}

// Folder makes a folder that may stay empty.
func (s *stage) Folder(path string) error {
	return s.fail(path, os.MkdirAll(filepath.Join(s.hidden, path), 0o755))
}

// Write may be called from several goroutines.
func (s *stage) Write(path string, fill func(io.Writer) error) error {
	if err := s.Folder(filepath.Dir(path)); err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(s.hidden, path))
	if err != nil {
		return s.fail(path, err)
	}
	s.mutex.Lock()
	s.files = append(s.files, path)
	s.mutex.Unlock()
	buffered := bufio.NewWriter(file)
	return s.fail(path, cmp.Or(fill(buffered), buffered.Flush(), file.Close()))
}

// mark returns a function that takes back the files written since, and the folders that only they were in.
func (s *stage) mark() (undo func()) {
	count := len(s.files)
	return func() {
		for _, path := range s.files[count:] {
			for path != "." && os.Remove(filepath.Join(s.hidden, path)) == nil {
				path = filepath.Dir(path)
			}
		}
		s.files = s.files[:count]
	}
}

// commit looks for all that could stop it before it moves the first file.
func (s *stage) commit() (warnings []string, err error) {
	if s.failure != nil {
		return nil, s.failure
	}
	var folders []string
	if err := fs.WalkDir(os.DirFS(s.hidden), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() {
			folders = append(folders, path)
		}
		return s.mayReplace(path, entry.IsDir())
	}); err != nil {
		return nil, err
	}
	for _, path := range folders {
		if err := os.MkdirAll(filepath.Join(s.folder, path), 0o755); err != nil {
			return nil, s.fail(path, err)
		}
	}
	for _, path := range s.files {
		if err := atomicfile.Rename(filepath.Join(s.hidden, path), filepath.Join(s.folder, path)); err != nil {
			return nil, s.fail(path, err)
		}
	}
	if count := s.strangers(folders); count > 0 {
		warnings = append(warnings, fmt.Sprintf("%s also holds %d files of an earlier run, which a trainer would read too; an empty folder gives a clean dataset", s.folder, count))
	}
	return warnings, nil
}

func (s *stage) mayReplace(path string, isFolder bool) error {
	target := filepath.Join(s.folder, path)
	old, err := os.Stat(target)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && isFolder && old.IsDir():
		return nil
	case err != nil:
		return s.fail(path, err)
	case isFolder || !old.Mode().IsRegular():
		return s.fail(path, errors.New("something of another kind has that name"))
	case slices.Contains([]string{".jpg", ".png"}, filepath.Ext(path)) || len(s.inputs) == 1:
		return atomicfile.Spare(target, s.inputs...)
	}
	return nil
}

// strangers counts the files in the dataset's own subfolders that this run did not write.
func (s *stage) strangers(folders []string) (count int) {
	slices.Sort(s.files)
	for _, top := range folders {
		if top == "." || filepath.Dir(top) != "." {
			continue
		}
		_ = fs.WalkDir(os.DirFS(s.folder), top, func(path string, entry fs.DirEntry, err error) error {
			if _, ours := slices.BinarySearch(s.files, path); err == nil && !ours && !entry.IsDir() {
				count++
			}
			return nil
		})
	}
	return count
}

func (s *stage) discard() {
	if _ = os.RemoveAll(s.hidden); s.made {
		// This fails, as it should, once the dataset is in it.
		_ = os.Remove(s.folder)
	}
}
