package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/spool"
)

// filesOf puts the recordings that are in a folder in its place, unless a folder is itself a clip. Root is the
// folder, if it is the only argument.
func filesOf(ctx context.Context, arguments []string, foldersAreClips bool, dataset string) (root string, files []string, err error) {
	for _, argument := range arguments {
		if foldersAreClips || spool.IsPipe(argument) || !isFolder(argument) {
			files = append(files, argument)
			continue
		}
		more, err := recordingsIn(ctx, argument, dataset)
		if err != nil {
			return "", nil, err
		}
		if files = append(files, more...); len(arguments) == 1 {
			root = argument
		}
	}
	slices.Sort(files)
	return root, slices.Compact(files), nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// recordingsIn finds what a batch would, less the dataset's own pictures. Paths start as the user wrote the folder's.
func recordingsIn(ctx context.Context, folder, dataset string) (files []string, err error) {
	if atomicfile.Spare(dataset, folder) != nil {
		return nil, fmt.Errorf("cannot write to %s: it is the input folder", dataset)
	}
	absolute, absoluteErr := filepath.Abs(folder)
	found, err := batch.Find(ctx, []string{absolute}, nil)
	if err := errors.Join(append(found.Problems, absoluteErr, err)...); err != nil {
		return nil, err
	}
	for _, input := range found.Inputs {
		below, err := filepath.Rel(absolute, input.Path)
		if err != nil {
			return nil, err
		}
		inDataset := false
		for parent := filepath.Dir(below); parent != "." && !inDataset; parent = filepath.Dir(parent) {
			inDataset = atomicfile.Spare(dataset, filepath.Join(folder, parent)) != nil
		}
		if !inDataset {
			files = append(files, filepath.Join(folder, below))
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: the folder holds no videos or pictures", folder)
	}
	return files, nil
}
