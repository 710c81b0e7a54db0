package profile

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Write makes a profile of flags that each have a value. It leaves out the region of interest, which holds for one recording.
func Write(w io.Writer, flags []string) error {
	for pair := range slices.Chunk(flags, 2) {
		key, value := strings.TrimPrefix(pair[0], "--"), pair[1]
		if key == "set" {
			key, value, _ = strings.Cut(value, "=")
		}
		if key == "roi" {
			continue
		}
		if _, err := fmt.Fprintf(w, "%s = %q\n", key, value); err != nil {
			return err
		}
	}
	return nil
}
