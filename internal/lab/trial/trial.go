package trial

import (
	"context"
	"os"
	"path/filepath"

	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// decoder decodes one take, as often as it is called.
type decoder func(pipeline.Options) (*report.Report, error)

// withFilm hands use a decoder of a temporary file with the take.
func withFilm(ctx context.Context, take *synth.Take, use func(decoder) error) error {
	folder, err := os.MkdirTemp("", "occkit-trial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "clip.mp4")
	if take.Scene.Camera.Codec == video.Lossless {
		path = filepath.Join(folder, "clip.mkv")
	}
	if err := take.Scene.Film(ctx, path); err != nil {
		return err
	}
	return use(func(options pipeline.Options) (*report.Report, error) { return pipeline.Run(ctx, path, options) })
}

// ThroughVideo films a scenario to a temporary file, decodes that and judges the report.
func ThroughVideo(ctx context.Context, s *synth.Scenario, options pipeline.Options) (o *Outcome, err error) {
	take, err := s.Build()
	if err != nil {
		return nil, err
	}
	err = withFilm(ctx, take, func(decode decoder) error {
		r, err := decode(options)
		if err == nil {
			o = Judge(r, Expected(s, take))
		}
		return err
	})
	return o, err
}

// ThroughSignals judges the modes alone, on ideal signals with noise of the given deviation.
func ThroughSignals(s *synth.Scenario, noise float64, options pipeline.Options) (*Outcome, error) {
	take, err := s.Build()
	if err != nil {
		return nil, err
	}
	r, err := pipeline.RunSignals(take.Signals(noise), options)
	if err != nil {
		return nil, err
	}
	return Judge(r, Expected(s, take)), nil
}

// Expected is the take's truth, in which a packet that was partly hidden counts as one that the recording cuts.
func Expected(s *synth.Scenario, take *synth.Take) synth.Truth {
	truth := take.Truth()
	for i, t := range s.Transmitters {
		for k := range truth.Sources[i].Sent {
			if p := &truth.Sources[i].Sent[k]; p.End > t.Hidden.Start && p.Start < t.Hidden.End {
				p.Start = -1
			}
		}
	}
	return truth
}
