package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// extensions are those of the files that are taken from a folder.
var extensions = strings.Fields(`.mp4 .m4v .mov .qt .3gp .3g2 .mkv .webm .avi .mts .m2ts .ts .mpg .mpeg .vob .mod .gif .apng .flv .f4v
	.wmv .asf .ogv .mxf .dv .nut .ivf .y4m .h264 .264 .h265 .265 .hevc .mjpg .mjpeg .mpjpeg .cine ` + pictureExtensions)

const pictureExtensions = ".heic .heif .hif .dng .jpg .jpeg .png .bmp .tif .tiff .webp .pgm .ppm .pbm"

// IsPicture goes by a file's name.
func IsPicture(path string) bool {
	return slices.Contains(strings.Fields(pictureExtensions), strings.ToLower(filepath.Ext(path)))
}

// Input is a file to decode.
type Input struct {
	// Path is absolute.
	Path string
	// name is the path below the folder that was walked, which is the same wherever that folder is mounted.
	name string
}

// Found is what a search gave.
type Found struct {
	// Inputs has each file once, however many links and arguments lead to it.
	Inputs []Input
	// Others counts the files that are hidden, or are not named like a video or a picture.
	Others int
	// Problems has the folders that could not be read.
	Problems []error
}

type finder struct {
	Found
	ctx context.Context
	// seen has the files and folders that were met, by their paths without links.
	seen map[string]bool
	// links wait until all else is walked, so that a file goes by its own name where it can.
	links []Input
}

// Find walks folders and expands globs. An argument that leads nowhere is an error, since it is a slip of the
// hand. A listed name that leads nowhere is an input, whose result will say so.
func Find(ctx context.Context, arguments, listed []string) (Found, error) {
	f := finder{ctx: ctx, seen: map[string]bool{}}
	for i, name := range slices.Concat(arguments, listed) {
		matches, err := expand(name)
		if err != nil && i < len(arguments) {
			return Found{}, err
		} else if err != nil {
			matches = []string{name}
		}
		for _, match := range matches {
			path, err := absolute(match)
			if err != nil {
				return Found{}, err
			}
			if isFolder(path) {
				f.walk(Input{Path: path}, resolved(path))
			} else {
				f.take(Input{path, filepath.Clean(match)}, resolved(path))
			}
		}
	}
	for i := 0; i < len(f.links); i++ {
		f.visit(f.links[i], resolved(f.links[i].Path), isFolder(f.links[i].Path))
	}
	slices.SortFunc(f.Inputs, func(a, b Input) int { return cmp.Compare(a.Path, b.Path) })
	return f.Found, ctx.Err()
}

// expand takes a name as it stands if there is such a file, and else as a glob.
func expand(name string) ([]string, error) {
	_, err := os.Lstat(name)
	if err == nil {
		return []string{name}, nil
	}
	matches, _ := filepath.Glob(name)
	// As in a shell, a star does not match a leading dot.
	if matches = slices.DeleteFunc(matches, func(m string) bool { return isHidden(m) && !isHidden(name) }); len(matches) == 0 {
		return nil, fmt.Errorf("%s: %w", name, errors.Unwrap(err))
	}
	return matches, nil
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (f *finder) take(in Input, target string) {
	if !f.seen[target] {
		f.seen[target], f.Inputs = true, append(f.Inputs, in)
	}
}

func (f *finder) visit(in Input, target string, folder bool) {
	switch {
	case folder:
		f.walk(in, target)
	case slices.Contains(extensions, strings.ToLower(filepath.Ext(in.Path))):
		f.take(in, target)
	default:
		f.Others++
	}
}

func (f *finder) walk(folder Input, target string) {
	if f.seen[target] || f.ctx.Err() != nil {
		return
	}
	f.seen[target] = true
	entries, err := os.ReadDir(folder.Path)
	if err != nil {
		f.Problems = append(f.Problems, fmt.Errorf("%s: %w", folder.Path, errors.Unwrap(err)))
	}
	// Results may lie among the recordings, or in the very folder that holds them.
	holdsResults := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == markName })
	for _, e := range entries {
		in := Input{filepath.Join(folder.Path, e.Name()), filepath.Join(folder.name, e.Name())}
		switch {
		case holdsResults && slices.Contains([]string{markName, reportsName, settingsName, payloadsName, csvName, jsonlName, sightingsName, originsName}, e.Name()):
		case isHidden(e.Name()):
			f.Others++
		case e.Type() == fs.ModeSymlink:
			f.links = append(f.links, in)
		default:
			f.visit(in, filepath.Join(target, e.Name()), e.IsDir())
		}
	}
}
