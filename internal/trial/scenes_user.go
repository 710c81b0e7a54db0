package trial

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/modeset"
	"github.com/occkit/occkit/internal/option"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/synth"
)

var userScenes = []Generator{}

// optionsFor tells the decoder nothing, except the description that a user-defined protocol cannot do without.
func optionsFor(s *synth.Scenario) (pipeline.Options, error) {
	var options pipeline.Options
	for _, t := range s.Transmitters {
		mode, err := modeset.Find(t.Mode)
		if err != nil {
			return options, err
		}
		if mode.Family != decoders.UserDefined {
			continue
		}
		options.Modes = []decoders.ModeName{t.Mode}
		if options.Settings, err = option.ParseSettings(t.Settings); err != nil {
			return options, err
		}
	}
	return options, nil
}
