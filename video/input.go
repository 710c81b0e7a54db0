package video

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	ffmpeg "github.com/u2takey/ffmpeg-go"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/unit"
)

// demuxers are the containers that ffmpeg may use. Playlists and scripts, which open other files, are not among them.
const demuxers = "mov,matroska,avi,mpegts,mpeg,gif,apng,flv,asf,ogg,mxf,dv,nut,ivf,yuv4mpegpipe,h264,hevc,m4v,mpegvideo,mjpeg," +
	"image2,jpeg_pipe,png_pipe,bmp_pipe,tiff_pipe,webp_pipe,pgm_pipe,ppm_pipe,pbm_pipe,gif_pipe"

// inputURL is how ffmpeg sees a file. It gets a descriptor, so no name can be taken for an option, a protocol or a pattern.
const inputURL = "file:/dev/fd/3"

// input is an opened file, or a folder of numbered pictures.
type input struct {
	file *os.File
	// links is a temporary folder in which a folder's pictures have plain, consecutive names.
	links, extension string
	// numbers has each picture's place in time, in frames.
	numbers []int
}

func openInput(path string) (*input, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, atomicfile.WithoutPath(err)
	case !info.IsDir() && !info.Mode().IsRegular():
		return nil, errors.New("not a regular file")
	case !info.IsDir() && info.Size() == 0:
		return nil, errors.New("the file is empty")
	}
	in := &input{}
	if in.file, err = os.Open(path); err != nil {
		return nil, atomicfile.WithoutPath(err)
	}
	if info.IsDir() {
		if err := in.linkPictures(path); err != nil {
			in.close()
			return nil, err
		}
	}
	return in, nil
}

func (in *input) close() {
	_ = in.file.Close()
	if in.links != "" {
		_ = os.RemoveAll(in.links)
	}
}

// arguments gives ffmpeg's or ffprobe's address for the input and the options that go before it.
func (in *input) arguments() (url string, options ffmpeg.KwArgs) {
	options = ffmpeg.KwArgs{"protocol_whitelist": "file", "format_whitelist": demuxers, "max_pixels": mostPixels}
	if in.links == "" {
		return inputURL, options
	}
	options["f"] = "image2"
	return "file:" + filepath.Join(strings.ReplaceAll(in.links, "%", "%%"), "%d"+in.extension), options
}

var numberedPicture = regexp.MustCompile(`(?i)^([^.].*?)??(\d{1,18})(\D*)(\.(?:png|jpe?g|bmp|tiff?|webp|p[gpb]m))$`)

type picture struct {
	name   string
	number int
}

// longestSeries is the most names that differ only in their last number, in its order.
func longestSeries(names []string) (pictures []picture, extension string) {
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
	pictures = series[longest]
	slices.SortStableFunc(pictures, func(a, b picture) int { return cmp.Compare(a.number, b.number) })
	return pictures, strings.ToLower(filepath.Ext(longest))
}

func (in *input) linkPictures(folder string) error {
	names, err := in.file.Readdirnames(-1)
	if err != nil {
		return atomicfile.WithoutPath(err)
	}
	pictures, extension := longestSeries(names)
	if len(pictures) == 0 {
		return errors.New("the folder holds no numbered pictures")
	}
	if folder, err = filepath.Abs(folder); err != nil {
		return err
	}
	if in.links, err = os.MkdirTemp("", "occkit-frames-"); err != nil {
		return err
	}
	in.extension, in.numbers = extension, frameNumbers(pictures)
	for i, p := range pictures {
		// ffmpeg would wait for ever on a pipe, and take a missing picture for the last.
		if info, err := os.Stat(filepath.Join(folder, p.name)); err != nil {
			return fmt.Errorf("%s: %w", p.name, atomicfile.WithoutPath(err))
		} else if !info.Mode().IsRegular() {
			return fmt.Errorf("%s: not a regular file", p.name)
		}
		if err := os.Symlink(filepath.Join(folder, p.name), filepath.Join(in.links, fmt.Sprint(i, in.extension))); err != nil {
			return err
		}
	}
	return nil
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
