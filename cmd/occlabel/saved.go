package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/occkit/occkit/report"
)

// savedReports knows where each report lies. Detailed reports are large, so only one is held at a time.
type savedReports struct {
	path string
	// places has the last report of each recording.
	places map[string]place
	// oneInput lets a lone report stand for a recording that has been renamed.
	oneInput bool
}

// place is where the report of a recording starts.
type place struct {
	file   string
	offset int64
}

// indexReports takes a file with a report on each line, or a folder with such files among others.
func indexReports(path string, oneInput bool) (*savedReports, error) {
	s := &savedReports{path: path, places: map[string]place{}, oneInput: oneInput}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	case info.IsDir():
		err = filepath.WalkDir(path+string(filepath.Separator), func(file string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Type().IsRegular() && slices.Contains([]string{".json", ".jsonl"}, filepath.Ext(file)) {
				// JSON of other kinds may lie there too.
				_ = s.index(file)
			}
			return err
		})
	case info.Mode().IsRegular():
		err = s.index(path)
	default:
		err = fmt.Errorf("%s: not a regular file", path)
	}
	if err == nil && len(s.places) == 0 {
		err = fmt.Errorf("%s holds no report: make one with occdecode --json --detail", path)
	}
	return s, err
}

func (s *savedReports) index(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	for lines := json.NewDecoder(file); ; {
		var head struct {
			File  string
			Video *report.Video
		}
		offset := lines.InputOffset()
		if err := lines.Decode(&head); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: not a JSON report: %w", path, err)
		}
		if head.Video != nil {
			s.places[head.File] = place{path, offset}
		}
	}
}

// find takes the report whose recording's path ends most like this one's, since folders get moved.
func (s *savedReports) find(recording string) (*report.Report, error) {
	var best []place
	most := 1
	for name, p := range s.places {
		if shared := sharedEnd(name, recording); shared > most {
			best, most = []place{p}, shared
		} else if shared == most || s.oneInput && len(s.places) == 1 {
			best = append(best, p)
		}
	}
	switch {
	case len(best) == 0:
		return nil, fmt.Errorf("%s: %s holds no report of it", recording, s.path)
	case len(best) > 1:
		return nil, fmt.Errorf("%s: %s holds %d reports that may be of it", recording, s.path, len(best))
	}
	file, err := os.Open(best[0].file)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if _, err := file.Seek(best[0].offset, io.SeekStart); err != nil {
		return nil, err
	}
	r, err := report.Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", best[0].file, err)
	}
	r.File = recording
	return r, nil
}

// sharedEnd counts the names that two paths end with, and one more if they are the same throughout.
func sharedEnd(a, b string) (count int) {
	names := func(path string) []string {
		return append([]string{"."}, strings.Split(filepath.ToSlash(filepath.Clean(strings.ToValidUTF8(path, "\ufffd"))), "/")...)
	}
	x, y := names(a), names(b)
	for count < min(len(x), len(y)) && x[len(x)-1-count] == y[len(y)-1-count] {
		count++
	}
	return count
}
