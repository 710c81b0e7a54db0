package batch

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/filelock"
	"github.com/occkit/occkit/internal/base/safetext"
)

// WriteIndex lists every report in the folder and its sightings, whichever run made it, and clears away what killed runs left.
// Runs take turns, so that the last to end writes last and its index is whole.
func (f Folder) WriteIndex(ctx context.Context) error {
	mark, err := os.OpenFile(f.join(markName), os.O_RDWR, 0)
	if errors.Is(err, fs.ErrPermission) {
		mark, err = os.Open(f.join(markName))
	}
	if err != nil {
		return err
	}
	defer mark.Close()
	for _, held := filelock.Try(mark); held; _, held = filelock.Try(mark) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
	for _, name := range []string{"", reportsName, settingsName, payloadsName} {
		atomicfile.Sweep(f.join(name))
	}
	results, err := f.results(ctx)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(f.join(jsonlName), func(w io.Writer) error { return writeLines(w, results) }); err != nil {
		return err
	}
	if err := atomicfile.Write(f.join(csvName), func(w io.Writer) error { return writeCSV(w, results) }); err != nil {
		return err
	}
	return f.writeSightings(ctx, results)
}

func (f Folder) results(ctx context.Context) (results []Result, err error) {
	entries, err := os.ReadDir(f.join(reportsName))
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if isHidden(e.Name()) || filepath.Ext(e.Name()) != ".json" || !e.Type().IsRegular() {
			continue
		}
		switch r, err := loadResult(f.join(reportsName, e.Name())); {
		case errors.Is(err, errNoResult) || errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return nil, err
		case r.Report == reportsName+"/"+e.Name():
			// A copy under another name is no second result.
			results = append(results, r)
		}
	}
	slices.SortStableFunc(results, func(a, b Result) int { return cmp.Compare(a.File, b.File) })
	return results, nil
}

func writeLines(w io.Writer, results []Result) error {
	encoder := json.NewEncoder(w)
	for _, r := range results {
		if err := encoder.Encode(r); err != nil {
			return err
		}
	}
	return nil
}

func writeCSV(w io.Writer, results []Result) error {
	out := csv.NewWriter(w)
	_ = out.Write([]string{"file", "status", "modes", "sources", "ok", "damaged", "frames", "warnings", "failure", "error", "cpu", "report"})
	for _, r := range results {
		var modes []string
		var total Count
		for _, mode := range slices.Sorted(maps.Keys(r.Modes)) {
			modes, total = append(modes, string(mode)), total.plus(r.Modes[mode])
		}
		row := []string{safetext.Cell(r.File), string(r.Status), strings.Join(modes, " ")}
		for _, n := range []int{total.Sources, total.OK, total.Damaged, r.Frames, r.Warnings} {
			row = append(row, strconv.Itoa(n))
		}
		_ = out.Write(append(row, string(r.Failure), safetext.Cell(r.Error), strconv.FormatFloat(float64(r.CPU), 'f', 3, 64), r.Report))
	}
	out.Flush()
	return out.Error()
}
