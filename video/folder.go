package video

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"regexp"
	"slices"
	"strconv"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/unit"
)

var numberedPicture = regexp.MustCompile(`(?i)^([^.].*?)??(\d{1,18})(\D*)(\.(?:png|jpe?g|bmp|tiff?|dng|webp|p[gpb]m))$`)

type picture struct {
	name   string
	number int
}

// longestSeries is the most names that differ only in their last number, in its order.
func longestSeries(names []string) []picture {
	slices.Sort(names)
	series, longest := map[string][]picture{}, ""
	for _, name := range names {
		if m := numberedPicture.FindStringSubmatch(name); m != nil {
			number, _ := strconv.Atoi(m[2])
			key := m[1] + "/" + m[3] + m[4]
			if series[key] = append(series[key], picture{name, number}); len(series[key]) > len(series[longest]) {
				longest = key
			}
		}
	}
	found := series[longest]
	slices.SortStableFunc(found, func(a, b picture) int { return cmp.Compare(a.number, b.number) })
	return found
}

// folderSeries is the numbered pictures in a folder.
func folderSeries(folder *os.File, path string) (*series, error) {
	names, err := folder.Readdirnames(-1)
	if err != nil {
		return nil, err
	}
	found := longestSeries(names)
	if len(found) == 0 {
		return nil, errors.New("the folder holds no numbered pictures")
	}
	// Join would take ".." out of the path, which is wrong after a link.
	path += string(os.PathSeparator)
	for _, p := range found {
		// A fault in the folder is named at once, and not after a long decode.
		if info, err := os.Stat(path + p.name); err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, atomicfile.WithoutPath(err))
		} else if !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s: not a regular file", p.name)
		}
	}
	s := &series{count: len(found), numbers: frameNumbers(found)}
	s.all = func(context.Context, purpose) iter.Seq2[[]byte, error] {
		return func(yield func([]byte, error) bool) {
			for _, p := range found {
				if data, err := readPicture(path, p.name); !yield(data, err) || err != nil {
					return
				}
			}
		}
	}
	s.first, err = readPicture(path, found[0].name)
	return s, err
}

func readPicture(folder, name string) ([]byte, error) {
	// Three bytes for each of the most pixels.
	const mostBytes = 3 * mostPixels
	file, err := openPlain(folder + name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, atomicfile.WithoutPath(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, mostBytes))
	if err == nil && len(data) == 0 {
		err = errors.New("the file is empty")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, atomicfile.WithoutPath(err))
	}
	return data, nil
}

// frameNumbers keeps a missing number as a dropped frame, at whatever step the names count.
func frameNumbers(pictures []picture) []int {
	counts := make([]unit.Seconds, len(pictures))
	for i, p := range pictures {
		counts[i] = unit.Seconds(p.number - pictures[0].number)
	}
	step := max(unit.UsualStep(counts), 1)
	numbers := make([]int, len(pictures))
	for i := 1; i < len(numbers); i++ {
		numbers[i] = numbers[i-1] + max(1, int((counts[i]-counts[i-1])/step+0.5))
	}
	return numbers
}
