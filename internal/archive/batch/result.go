package batch

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/origin"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/report"
)

// Status says how a file ended.
type Status string

// The statuses match occdecode's exit statuses 0, 1 and 2.
const (
	Decoded Status = "decoded"
	Nothing Status = "nothing"
	Failed  Status = "failed"
)

// Failure is the kind of fault that a file met.
type Failure string

// BadFile and Timeout would only happen again. The others may pass.
const (
	BadFile    Failure = "bad-file"
	Timeout    Failure = "timeout"
	Unreadable Failure = "unreadable"
	Crashed    Failure = "crashed"
)

// MayPass reports whether it is worth trying the file again as it is.
func (f Failure) MayPass() bool { return f == Unreadable || f == Crashed }

// Stamp tells whether a file has changed. It is zero for a file that is out of reach.
type Stamp struct {
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified,omitzero"`
}

func (s Stamp) equal(o Stamp) bool { return s.Size == o.Size && s.Modified.Equal(o.Modified) }

// StampOf looks at a file.
func StampOf(path string) Stamp {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}
	}
	// JSON has no form for the years that a damaged archive can give a file.
	if modified := info.ModTime().UTC(); modified.Year() >= 1 && modified.Year() <= 9999 {
		return Stamp{info.Size(), modified}
	}
	return Stamp{Size: info.Size()}
}

// Result is one row of the index, and the "batch" field with which each stored report begins.
type Result struct {
	Format  int     `json:"format"`
	File    string  `json:"file"`
	Status  Status  `json:"status"`
	Failure Failure `json:"failure,omitempty"`
	Error   string  `json:"error,omitempty"`
	// Modes counts the sources and good packets of each mode that was found.
	Modes    map[decoders.ModeName]Count `json:"modes,omitempty"`
	Frames   int                         `json:"frames"`
	Warnings int                         `json:"warnings"`
	// Report is the report's path within the folder.
	Report string `json:"report"`
	Stamp
	Settings Digest `json:"settings"`
	Version  string `json:"version"`
	// Limit is the time limit that a file ran into.
	Limit unit.Seconds `json:"limit,omitempty"`
	// CPU is the user and system time spent, ffmpeg's included.
	CPU unit.Seconds `json:"cpu"`
	// Origin is looked up for a file in which something was decoded. Reports of the first release lack it.
	Origin *origin.Origin `json:"origin,omitempty"`
}

// Count is what one mode gave.
type Count struct {
	Sources int `json:"sources"`
	OK      int `json:"ok"`
	Damaged int `json:"damaged"`
}

func (c Count) plus(o Count) Count {
	return Count{c.Sources + o.Sources, c.OK + o.OK, c.Damaged + o.Damaged}
}

func resultOf(r *report.Report) Result {
	result := Result{Status: Nothing, Frames: r.Video.Frames, Warnings: len(r.Warnings), Modes: map[decoders.ModeName]Count{}}
	if r.Decoded() {
		result.Status = Decoded
	}
	for s := range slices.Values(r.Sources) {
		result.Modes[s.Mode] = result.Modes[s.Mode].plus(Count{1, s.GoodPackets(), len(s.Packets) - s.GoodPackets()})
	}
	return result
}

// stored is a report's file. The result comes first, so that it can be read without the rest.
type stored struct {
	Batch Result `json:"batch"`
	*report.Report
}

func failed(file string, kind Failure, cause string) stored {
	return stored{
		Result{Status: Failed, Failure: kind, Error: cause},
		&report.Report{Schema: report.Schema, File: file, Warnings: []string{cause}, Sources: []report.Source{}},
	}
}

func (s stored) write(path string) error {
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(s) })
}

var errNoResult = errors.New("not a whole report of a batch")

func loadResult(path string) (Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return Result{}, err
	}
	defer file.Close()
	return readResult(file)
}

// readResult reads the head of a stored report, and its last byte: the only newline, which a cut copy lacks.
func readResult(from io.ReadSeeker) (r Result, err error) {
	decoder := json.NewDecoder(from)
	_, _ = decoder.Token()
	if key, _ := decoder.Token(); key != "batch" || decoder.Decode(&r) != nil || r.Format != format {
		return r, errNoResult
	}
	if _, err := from.Seek(-1, io.SeekEnd); err != nil {
		return r, err
	}
	if last, err := io.ReadAll(from); err != nil || string(last) != "\n" {
		return r, errNoResult
	}
	return r, nil
}
