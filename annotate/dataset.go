package annotate

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/occkit/occkit/annotate/internal/labels"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/report"
)

// Format is a layout of labels.
type Format string

// The formats. LEDs is the table of states and symbols alone, which every other format has beside it.
const (
	COCO Format = "coco"
	YOLO Format = "yolo"
	MOT  Format = "mot"
	CVAT Format = "cvat"
	LEDs Format = "leds"
)

// DatasetOptions say what a dataset holds.
type DatasetOptions struct {
	Formats []Format
	// Frames exports each labelled frame, and Crops each box, as JPEG or with PNG set, as PNG. CVAT's frames are always PNG.
	Frames, Crops, PNG bool
	// Stride labels every nth frame. 0 is taken as 1.
	Stride int
	// Val is the share of the clips that are set aside for validation, from 0 up to 1.
	Val float64
	// OnlyOK keeps just the sources with a good packet. PerLED gives a box to each LED, not to each source.
	OnlyOK, PerLED bool
	// OneClass gives every box the class "transmitter", and not its mode.
	OneClass bool
	// Simulated says that the reports are a simulator's truth.
	Simulated bool
}

// Dataset gathers the labels of clips in a folder. Nothing shows there until Finish.
type Dataset struct {
	options DatasetOptions
	origin  labels.Origin
	formats []labels.Format
	// planned has the name and subset of each file.
	planned         map[string]labels.Clip
	stage           *stage
	added, warnings []string
}

// NewDataset plans a dataset of the files, whose paths below root name their clips. The caller must Close it.
func NewDataset(folder, root string, files []string, o DatasetOptions) (*Dataset, error) {
	d := &Dataset{options: o, origin: labels.Decoded}
	if o.Simulated {
		d.origin = labels.Simulated
	}
	known := map[Format]labels.Format{COCO: &labels.COCO{}, YOLO: &labels.YOLO{}, MOT: labels.MOT{}, CVAT: labels.CVAT{}}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(o.Formats))) {
		if format := known[name]; format != nil {
			d.formats = append(d.formats, format)
		} else if name != LEDs {
			return nil, option.Unknown("format", string(name), []string{string(COCO), string(YOLO), string(MOT), string(CVAT), string(LEDs)})
		}
	}
	switch {
	case len(o.Formats) == 0:
		return nil, errors.New("name a format: coco, yolo, mot, cvat or leds")
	case o.Stride < 0 || !(o.Val >= 0 && o.Val < 1):
		return nil, errors.New("the stride must not be negative, and the share for validation must be from 0 up to 1")
	case o.Val > 0 && len(files) < 2:
		return nil, errors.New("the split is by clip, so it needs two clips or more")
	}
	d.plan(root, files)
	var err error
	d.stage, err = newStage(folder, files)
	return d, err
}

// plan splits by a hash of each clip's name, so that the order of the files does not matter and a rerun agrees.
func (d *Dataset) plan(root string, files []string) {
	d.planned = map[string]labels.Clip{}
	clip := labels.Clip{Subset: labels.Train, Origin: d.origin, Alone: len(files) == 1, Stride: max(1, d.options.Stride), Extension: ".jpg"}
	clip.Classes = labels.Classes(d.options.OneClass)
	if d.options.PNG {
		clip.Extension = ".png"
	}
	taken, hashes := map[string]bool{}, map[string][]byte{}
	for _, file := range slices.Sorted(slices.Values(files)) {
		base := nameOf(root, file)
		// Names must differ on a disk that ignores case too.
		for n := 1; n == 1 || taken[strings.ToLower(clip.Name)]; n++ {
			clip.Name = strings.TrimSuffix(fmt.Sprint(base, "-", n), "-1")
		}
		sum := sha256.Sum256([]byte(clip.Name))
		d.planned[file], taken[strings.ToLower(clip.Name)], hashes[file] = clip, true, sum[:]
	}
	if d.options.Val > 0 {
		order := slices.SortedFunc(maps.Keys(hashes), func(a, b string) int { return bytes.Compare(hashes[a], hashes[b]) })
		for _, file := range order[:dsp.Clamp(dsp.Round(d.options.Val*float64(len(order))), 1, len(order)-1)] {
			clip = d.planned[file]
			clip.Subset = labels.Val
			d.planned[file] = clip
		}
	}
}

// nameOf keeps a path's letters and digits, which mean nothing to a shell, an INI file or a file system.
func nameOf(root, file string) string {
	const longest = 120
	name, err := filepath.Rel(root, file)
	if err != nil || !filepath.IsLocal(name) || name == "." {
		name = filepath.Base(file)
	}
	name = strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.M, unicode.Nd) || r == '-' {
			return r
		}
		return '_'
	}, strings.TrimSuffix(name, filepath.Ext(name)))
	return cmp.Or(strings.Trim(strings.ToValidUTF8(name[max(0, len(name)-longest):], ""), "-_"), "clip")
}

// Add labels the clip that a report's File names. If it fails, the dataset has nothing of that clip and can go on.
// Progress, if not nil, is told of each frame that is exported.
func (d *Dataset) Add(ctx context.Context, r *report.Report, progress func(done, total int)) (err error) {
	clip, planned := d.planned[r.File]
	if !planned {
		return fmt.Errorf("%s is not a file of the dataset, or has been added already", r.File)
	}
	delete(d.planned, r.File)
	in, err := open(ctx, r, d.options.OnlyOK)
	if err != nil {
		return err
	}
	defer in.Close()
	clip.Clip = in.clip
	if err := clip.Follow(d.options.PerLED); err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	if r.Video.Fields && !d.options.Frames {
		d.warnings = append(d.warnings, fmt.Sprintf("%s is interlaced, so its labels count fields, two to a frame; --frames exports the pictures that they belong to", r.File))
	}
	undo := d.stage.mark()
	if d.options.Frames || d.options.Crops {
		if err := d.exportPictures(in, &clip, progress); err != nil {
			undo()
			return err
		}
	}
	// Only the disk can fail from here on, and the stage then refuses to be finished.
	for _, format := range d.formats {
		if err := format.Add(d.stage, &clip); err != nil {
			return err
		}
	}
	d.added = append(d.added, fmt.Sprintf("| %s | %s | %d | %d |\n", clip.Name, clip.Subset, clip.Count(), len(clip.Objects)))
	return labels.WriteLEDs(d.stage, &clip)
}

// Finish moves the dataset into its folder. Files of the same names are replaced, and no others are touched.
func (d *Dataset) Finish() (warnings []string, err error) {
	if len(d.added) == 0 {
		return nil, errors.New("no clip was labelled, so no dataset was written")
	}
	for _, format := range d.formats {
		if err := format.Finish(d.stage, d.origin, labels.Classes(d.options.OneClass)); err != nil {
			return nil, err
		}
	}
	classes := "The class is the mode of optical camera communication."
	if d.options.OneClass {
		classes = "There is one class, for a transmitter in any mode."
	}
	about := fmt.Sprintf("# Labels\n\n%s\n%s\n\n| clip | subset | frames | tracks |\n|---|---|---|---|\n%s",
		d.origin.Notice(), classes, strings.Join(d.added, ""))
	if err := labels.WriteBytes(d.stage, "LABELS.md", []byte(about)); err != nil {
		return nil, err
	}
	warnings, err = d.stage.commit()
	return append(warnings, d.warnings...), err
}

// Close removes what Finish has not moved into place.
func (d *Dataset) Close() { d.stage.discard() }
