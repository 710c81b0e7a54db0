package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/spool"
)

// CheckOutput finds out before a long decode that its result cannot be written: that the path is that of an input,
// the profile, the map, the lens or a picture in an input folder, or that its folder takes no files.
func CheckOutput(c *cli.Context, path string, inputs ...string) error {
	if path == StandardOutput {
		return nil
	}
	for _, input := range inputs {
		if _, err := os.Stat(path); err == nil && atomicfile.Spare(filepath.Dir(path), input) != nil {
			return fmt.Errorf("cannot write %s: it is in the input folder", path)
		}
	}
	if err := atomicfile.Spare(path, append(inputs, c.String("profile"), c.String("map"), c.String("lens"))...); err != nil {
		return err
	}
	tried := errors.New("tried")
	if err := atomicfile.Produce(path, func(string) error { return tried }); !errors.Is(err, tried) {
		return err
	}
	return nil
}

// StandardOutput is the name that stands for it wherever a flag names a file to write.
const StandardOutput = "-"

// Write streams fill's output to a file, or to standard output.
func Write(c *cli.Context, path string, fill func(io.Writer) error) error {
	if path == StandardOutput {
		return fill(c.App.Writer)
	}
	return atomicfile.Write(path, fill)
}

// Produce lets fill make the file at a path. For standard output, that is a temporary one with the given extension.
func Produce(c *cli.Context, path, extension string, fill func(path string) error) error {
	if path != StandardOutput {
		return fill(path)
	}
	if cliapp.IsTerminal(c.App.Writer) {
		return fmt.Errorf("standard output is a terminal: pipe it to a program, or name a %s file", extension)
	}
	temporary, remove, err := spool.Temporary("output" + extension)
	if err != nil {
		return err
	}
	defer surviveBrokenPipe()()
	defer remove()
	if err := fill(temporary); err != nil {
		return err
	}
	file, err := os.Open(temporary)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(c.App.Writer, file)
	return err
}

// CheckFolder refuses standard output for a flag that names a folder to write.
func CheckFolder(c *cli.Context, flag string) error {
	if c.String(flag) == StandardOutput {
		return fmt.Errorf("--%s writes several files, so it needs a folder and not standard output (./- is a folder of that name)", flag)
	}
	return nil
}

// surviveBrokenPipe lets temporary files be removed when the reader of standard output has gone, which otherwise
// ends the program at once. It returns the function that undoes that.
func surviveBrokenPipe() (undo func()) {
	unread := make(chan os.Signal, 1)
	signal.Notify(unread, syscall.SIGPIPE)
	return func() { signal.Stop(unread) }
}
