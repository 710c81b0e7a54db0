package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/occkit/occkit/internal/atomicfile"
)

var extensions = strings.Fields(".mp4 .m4v .mov .mkv .webm .avi .3gp .mts .m2ts .ts .mpg .mpeg .wmv .flv .ogv .mxf .y4m .gif " +
	".png .jpg .jpeg .bmp .tif .tiff .webp .pgm .ppm")

// filesOf puts the recordings that are in a folder, at any depth, in its place, unless a folder is itself a clip.
// Hidden files and the dataset are passed over. Root is the folder, if only one was given.
func filesOf(arguments []string, foldersAreClips bool, dataset string) (root string, files []string, err error) {
	for _, argument := range arguments {
		if info, err := os.Stat(argument); err != nil || !info.IsDir() || foldersAreClips {
			files = append(files, argument)
			continue
		}
		if atomicfile.Spare(dataset, argument) != nil {
			return "", nil, fmt.Errorf("cannot write to %s: it is the input folder", dataset)
		}
		if len(arguments) == 1 {
			root = argument
		}
		before := len(files)
		if err := filepath.WalkDir(argument+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || filepath.Clean(path) == filepath.Clean(argument) {
				return err
			}
			hidden := strings.HasPrefix(entry.Name(), ".")
			if entry.IsDir() && (hidden || atomicfile.Spare(dataset, path) != nil) {
				return fs.SkipDir
			}
			if !entry.IsDir() && !hidden && slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
				files = append(files, path)
			}
			return nil
		}); err != nil {
			return "", nil, err
		}
		if len(files) == before {
			return "", nil, fmt.Errorf("%s: the folder holds no videos or pictures", argument)
		}
	}
	slices.Sort(files)
	return root, slices.Compact(files), nil
}
