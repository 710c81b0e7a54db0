// Package trialtest runs tables of simulated recordings in tests.
package trialtest

import (
	"cmp"
	"encoding/hex"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
)

// Case is one recording. Settings are parted by spaces, and a value is hex with an optional "/bits".
type Case struct {
	Name               string
	Mode               decoders.ModeName
	ID, Payload        string
	Set, Camera, Place string
	// Told has the settings that the decoder gets.
	Told string
	// Blind keeps the description of a user-defined protocol from the decoder.
	Blind bool
	// Ideal skips the video for a case that tests only the receiver, which then gets the lamps' ideal signals.
	Ideal bool
	Edit  func(*synth.Scenario)
	// Found lists settings that the decoder must recognise.
	Found string
	// Undelivered says that the message must not arrive. No wrong packet may, either way.
	Undelivered bool
	Check       func(*testing.T, *report.Report)
}

// Value reads hex with an optional "/bits".
func Value(text string) codes.Value {
	digits, length, _ := strings.Cut(text, "/")
	bits, _ := strconv.Atoi(length)
	v, err := codes.ParseValue(digits, bits)
	if err != nil {
		panic(err)
	}
	return v
}

// Must fails the test on an error.
func Must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func settings(t testing.TB, text string) []option.Setting {
	return Must(option.ParseSettings(strings.Fields(text)))(t)
}

// Scenario builds the case.
func (c *Case) Scenario(t testing.TB) *synth.Scenario {
	t.Helper()
	sender := synth.Transmitter{Mode: c.Mode, Settings: strings.Fields(c.Set)}
	sender.ID, sender.Payload = Value(c.ID), Value(c.Payload)
	s := Must(synth.For(sender))(t)
	if err := s.Adjust(settings(t, c.Camera), settings(t, c.Place)); err != nil {
		t.Fatal(err)
	}
	if c.Edit != nil {
		c.Edit(s)
	}
	return s
}

// Run makes each case, with the given mode and camera settings before its own, and decodes it with no flags.
func Run(t *testing.T, mode decoders.ModeName, camera string, cases []Case) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			c.Mode, c.Camera = cmp.Or(c.Mode, mode), camera+" "+c.Camera
			s := c.Scenario(t)
			options := Must(trial.OptionsFor(s))(t)
			if c.Blind {
				options = pipeline.Options{}
			}
			options.Settings, options.Explain, options.Detail = append(options.Settings, settings(t, c.Told)...), true, true
			o := c.decode(t, s, options)
			if c.judge(t, o); c.Check != nil && !t.Failed() {
				c.Check(t, o.Report)
			}
			if t.Failed() {
				_ = o.Report.WriteTable(t.Output())
			}
		})
	}
}

// filmAll is the variable by which make proofs has the ideal cases filmed too.
const filmAll = "OCCKIT_FILM_ALL"

func (c *Case) decode(t *testing.T, s *synth.Scenario, options pipeline.Options) *trial.Outcome {
	if c.Ideal && os.Getenv(filmAll) == "" {
		return Must(trial.ThroughSignals(s, trial.UsualNoise, options))(t)
	}
	Slow(t)
	return Must(trial.ThroughVideo(t.Context(), s, options))(t)
}

// Slow marks a test that go test -short leaves out: one that films a scene, or takes seconds for another reason.
func Slow(t testing.TB) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

func (c *Case) judge(t *testing.T, o *trial.Outcome) {
	if o.Wrong > 0 || c.Undelivered && o.Good > 0 || !c.Undelivered && !o.Passed() {
		t.Error(o)
	}
	for _, want := range strings.Fields(c.Found) {
		if !slices.ContainsFunc(o.Report.Sources, func(s report.Source) bool { return slices.Contains(s.Found, want) }) {
			t.Errorf("%s was not recognised", want)
		}
	}
}

// Source is the report's first source that is not unknown.
func Source(t testing.TB, r *report.Report) *report.Source {
	t.Helper()
	i := slices.IndexFunc(r.Sources, func(s report.Source) bool { return s.Mode != decoders.Unknown })
	if i < 0 {
		t.Fatal("there is no source of a known mode")
	}
	return &r.Sources[i]
}

// Levels is one cycle of what a case's first lamp sends, with a 0 or a 1 for each second.
func Levels(t testing.TB, c *Case) string {
	sent := Must(c.Scenario(t).Transmitters[0].Modulate(0))(t)
	var levels []byte
	for at := decoders.Seconds(0); at+0.5 < sent.Cycle; at++ {
		levels = append(levels, '0'+byte(sent.Lamps[0].Wave.Mean(at, 1)+0.5))
	}
	return string(levels)
}

// Text is a text as a case's payload.
func Text(text string) string { return hex.EncodeToString([]byte(text)) }
