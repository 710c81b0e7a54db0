package video

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/spool"
	"github.com/occkit/occkit/video/internal/pictures"
)

// input is an opened recording. ffmpeg gets a plain file by its name, and anything else on its standard input,
// which are the two ways that every system has.
type input struct {
	file *os.File
	// opened is the file's state when it was opened.
	opened os.FileInfo
	// name is set for a file that ffmpeg can open, and pipe for bytes that can be read only once.
	name string
	pipe *pipe
	kind pictures.Kind
	// length is set where only so many of the first bytes are the picture. ffmpeg would take the rest for more pictures.
	length int64
	// series and photo are set where the pictures have to be taken out for ffmpeg.
	series *series
	photo  *pictures.Photo
	// orientation comes from a picture's tags, which not every ffmpeg reads. It is 0 where there are none.
	orientation pictures.Orientation
	// raw says that the values are a sensor's own, proportional to light.
	raw bool
	// removeCopy is set if file is a temporary copy.
	removeCopy func()
}

func openInput(ctx context.Context, path string, allowPipes bool) (in *input, err error) {
	in = &input{}
	if allowPipes && spool.IsPipe(path) {
		in.file, err = spool.Open(ctx, path)
	} else {
		in.file, err = openPlain(path)
	}
	if err != nil {
		return nil, atomicfile.WithoutPath(err)
	}
	if err := in.identify(ctx, path); err != nil {
		in.close()
		return nil, atomicfile.WithoutPath(err)
	}
	return in, nil
}

// openPlain looks first, since opening a pipe waits for its writer.
func openPlain(path string) (*os.File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	} else if !info.IsDir() && !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	return os.Open(path)
}

func (in *input) close() {
	if in.pipe != nil {
		in.pipe.close()
	}
	if spool.Close(in.file); in.removeCopy != nil {
		in.removeCopy()
	}
}

// identify works out how the recording must be handed to ffmpeg.
func (in *input) identify(ctx context.Context, path string) (err error) {
	if in.opened, err = in.file.Stat(); err != nil {
		return err
	}
	switch {
	case in.opened.IsDir():
		in.series, err = folderSeries(in.file, path)
		if err == nil {
			in.readTags(in.series.first)
		}
		return err
	case !in.opened.Mode().IsRegular():
		in.pipe = newPipe(in.file)
	case in.opened.Size() > 0:
		if in.name = nameFor(path, in.opened); in.name == "" {
			return in.continueFromCopy(ctx, in.bytes(ctx, reading))
		}
	}
	head, err := pictures.ReadHead(in.bytes(ctx, probing))
	switch {
	case err != nil:
		return err
	case len(head) == 0 && in.pipe != nil:
		return errors.New("nothing came through the pipe")
	case len(head) == 0:
		return errors.New("the file is empty")
	}
	in.kind = pictures.KindOf(head)
	return in.unpack(ctx)
}

// nameFor is a name by which another process can open the same file, or "" if there is none.
func nameFor(path string, opened os.FileInfo) string {
	if path == spool.StandardInput {
		path = "/dev/stdin"
	}
	resolved, _ := filepath.EvalSymlinks(path)
	absolute, _ := filepath.Abs(resolved)
	for _, name := range []string{absolute, resolved, path} {
		meansOurDescriptor := name == "/dev/stdin" || strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/")
		if info, err := os.Stat(name); err == nil && os.SameFile(info, opened) && !meansOurDescriptor {
			return name
		}
	}
	return ""
}

// continueFromCopy turns what cannot be read out of order into a file that can.
func (in *input) continueFromCopy(ctx context.Context, from io.Reader) error {
	path, remove, err := spool.Copy(ctx, from, "input")
	if err != nil {
		return err
	}
	in.close()
	*in = input{removeCopy: remove}
	if in.file, err = os.Open(path); err != nil {
		return err
	}
	return in.identify(ctx, path)
}

// purpose says why an input is read. Only the last time is it read for good.
type purpose int

const (
	probing purpose = iota
	sampling
	reading
)

// bytes reads the input from its start.
func (in *input) bytes(ctx context.Context, p purpose) io.Reader {
	if in.pipe != nil {
		return in.pipe.reader(ctx, p != reading)
	}
	return io.NewSectionReader(in.file, 0, math.MaxInt64)
}

// grows reports whether the file has become longer since it was opened. Reading can overtake writing, so if the
// file seems unfinished and was written just now, its writer gets a moment to add to it.
func (in *input) grows(ctx context.Context, seemsUnfinished bool) bool {
	const longestPause, poll = 1500 * time.Millisecond, 50 * time.Millisecond
	for in.name != "" && in.removeCopy == nil {
		now, err := in.file.Stat()
		if err != nil || now.Size() > in.opened.Size() {
			return err == nil
		}
		if age := time.Since(now.ModTime()); !seemsUnfinished || age < -poll || age > longestPause || ctx.Err() != nil {
			break
		}
		time.Sleep(poll)
	}
	return false
}
