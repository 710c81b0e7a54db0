package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/occkit/occkit/internal/archive/sightings"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// Open takes a folder that a batch has made.
func Open(path string) (Folder, error) {
	full, err := absolute(path)
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(full); err != nil {
		return "", fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	if f := Folder(full); isFolder(f.join(reportsName)) && isFolder(f.join(settingsName)) {
		return f, nil
	}
	return "", fmt.Errorf("%s is not a batch's folder of results: name the one that was given to --out", path)
}

// ScanSightings calls use with each row of the table. If reports have come or gone since that was written, it is made
// afresh first, and kept unless the folder cannot be written to.
func (f Folder) ScanSightings(ctx context.Context, use func(sightings.Row) error) error {
	if !f.hasFreshSightings() && f.WriteIndex(ctx) != nil && !f.hasFreshSightings() {
		results, err := f.results(ctx)
		if err != nil {
			return err
		}
		return f.eachSighting(ctx, results, use)
	}
	table, err := os.Open(f.join(sightingsName))
	if err != nil {
		return err
	}
	defer table.Close()
	if err := sightings.Scan(table, use); err != nil {
		return fmt.Errorf("%s: %w", table.Name(), err)
	}
	return nil
}

func (f Folder) hasFreshSightings() bool {
	table, tableErr := os.Stat(f.join(sightingsName))
	reports, reportsErr := os.Stat(f.join(reportsName))
	return tableErr == nil && reportsErr == nil && !table.ModTime().Before(reports.ModTime())
}

// writeSightings leaves alone a file of that name that is someone else's. An earlier release's folder may have one.
func (f Folder) writeSightings(ctx context.Context, results []Result) error {
	path := f.join(sightingsName)
	if old, err := os.Open(path); err == nil {
		err = sightings.Scan(old, func(sightings.Row) error { return io.EOF })
		if _ = old.Close(); errors.Is(err, sightings.ErrNoTable) {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		table := sightings.NewWriter(w)
		err := f.eachSighting(ctx, results, func(row sightings.Row) error {
			table.Write(row)
			return nil
		})
		return errors.Join(err, table.Close())
	})
}

func (f Folder) eachSighting(ctx context.Context, results []Result, use func(sightings.Row) error) error {
	origins := f.olderOrigins(ctx, results)
	for _, result := range results {
		if err := ctx.Err(); err != nil {
			return err
		} else if result.Status != Decoded {
			continue
		}
		r, err := loadReport(f.join(result.Report))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		shared := sightings.Sighting{File: result.File, Settings: string(result.Settings), Origin: origins[result.Report]}
		if result.Origin != nil {
			shared.Origin = *result.Origin
		}
		for _, s := range sightings.In(r, shared) {
			if err := use(s.Row()); err != nil {
				return err
			}
		}
	}
	return nil
}

func loadReport(path string) (*report.Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := report.Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; delete it, and the next batch decodes its file again", path, err)
	}
	return r, nil
}

// olderOrigins reads the tags of the recordings whose reports are too old to have them, if those have not changed.
// That starts ffprobe for each, so the answers are kept, by the report's name.
func (f Folder) olderOrigins(ctx context.Context, results []Result) map[string]origin.Origin {
	var kept map[string]origin.Origin
	if data, err := os.ReadFile(f.join(originsName)); err != nil || json.Unmarshal(data, &kept) != nil {
		kept = nil
	}
	origins, grown := map[string]origin.Origin{}, false
	var group errgroup.Group
	var adding sync.Mutex
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, r := range results {
		if r.Status != Decoded || r.Origin != nil {
			continue
		}
		group.Go(func() (err error) {
			o, known := kept[r.Report]
			if !known && StampOf(r.File).equal(r.Stamp) {
				o, err = video.Origin(ctx, r.File)
			} else if !known {
				return nil
			}
			adding.Lock()
			defer adding.Unlock()
			if err == nil {
				origins[r.Report], grown = o, grown || !known
			}
			return err
		})
	}
	// A recording that cannot be read now only goes without a date, and a folder that cannot be written to without this file.
	if _ = group.Wait(); grown {
		_ = atomicfile.Write(f.join(originsName), func(w io.Writer) error { return json.NewEncoder(w).Encode(origins) })
	}
	return origins
}
