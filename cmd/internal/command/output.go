package command

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/atomicfile"
)

// CheckOutput finds out before a long decode that its result cannot be written: that the path is that of an input,
// the profile, the map or a picture in an input folder, or that its folder takes no files.
func CheckOutput(c *cli.Context, path string, inputs ...string) error {
	for _, input := range inputs {
		if _, err := os.Stat(path); err == nil && atomicfile.Spare(filepath.Dir(path), input) != nil {
			return fmt.Errorf("cannot write %s: it is in the input folder", path)
		}
	}
	if err := atomicfile.Spare(path, append(inputs, c.String("profile"), c.String("map"))...); err != nil {
		return err
	}
	tried := errors.New("tried")
	if err := atomicfile.Produce(path, func(string) error { return tried }); !errors.Is(err, tried) {
		return err
	}
	return nil
}
