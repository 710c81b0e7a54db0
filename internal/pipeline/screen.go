package pipeline

import (
	"github.com/occkit/occkit/internal/modeset"
	"github.com/occkit/occkit/video"
)

// screenWatchers joins extraction to the screen modes that are in use.
func screenWatchers([]modeset.Entry, video.Info, Options) []watcher { return nil }
