package batch

import (
	"fmt"
	"path/filepath"

	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/pipeline/modeset"
)

// Flags are those by which another command reads a file as a run did. They leave out the stretch of time, and the map
// and the lens, which are stored by their content.
func (f Folder) Flags(digest Digest) (flags []string, err error) {
	s, err := f.settings(Digest(filepath.Base(string(digest))))
	if err != nil {
		return nil, err
	}
	for _, mode := range s.Modes {
		flags = append(flags, "--mode", string(mode))
	}
	for _, one := range s.Set {
		// A profile may have a transmitter's keys too, which --set refuses.
		asFlag := append(s.options().Settings, option.Setting{Key: one.Key, Value: one.Value})
		if _, err := modeset.Receivers(s.Modes, asFlag); err == nil {
			flags = append(flags, "--set", one.Key+"="+one.Value)
		}
	}
	if s.ROI != [4]float64{} {
		flags = append(flags, "--roi", fmt.Sprintf("%.0f,%.0f,%.0f,%.0f", s.ROI[0], s.ROI[1], s.ROI[2], s.ROI[3]))
	}
	if s.RowTime > 0 {
		flags = append(flags, "--row-time", fmt.Sprintf("%.6gus", 1e6*float64(s.RowTime)))
	}
	if s.CaptureRate > 0 {
		flags = append(flags, "--capture-fps", fmt.Sprint(float64(s.CaptureRate)))
	}
	if s.Fields != "" {
		flags = append(flags, "--fields", s.Fields)
	}
	return flags, nil
}
