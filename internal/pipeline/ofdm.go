package pipeline

import (
	"github.com/occkit/occkit/internal/modeset"
	"github.com/occkit/occkit/video"
)

// ofdmWatchers joins extraction to the ofdm modes that are in use.
func ofdmWatchers([]modeset.Entry, video.Info, Options) []watcher { return nil }
