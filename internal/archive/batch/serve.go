package batch

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
	"syscall"

	"github.com/occkit/occkit/internal/base/child"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/video"
)

// ServeCommand is the hidden command by which a program that does tasks must reach Serve.
const ServeCommand = "batch-serve"

// request asks for one file. Its paths are bytes, since JSON's strings would change a name that is not Unicode.
type request struct {
	File     []byte `json:"file"`
	Out      []byte `json:"out"`
	Settings Digest `json:"settings"`
}

// answer has what to store, or what stands in the way of every file.
type answer struct {
	stored
	Obstacle string `json:"obstacle,omitempty"`
	// Spent is all the CPU time of the process so far.
	Spent unit.Seconds `json:"spent"`
}

// Serve is a process of a Crew. It answers each line of JSON with another, until there are no more.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	for requests := json.NewDecoder(in); requests.More(); {
		var r request
		if err := requests.Decode(&r); err != nil {
			return errors.New("this command is for batch and worker to run")
		}
		s, err := decode(ctx, Task{File: string(r.File), Out: Folder(r.Out), Settings: r.Settings})
		a := answer{stored: s, Spent: unit.Seconds(child.CPU().Seconds())}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			a.Obstacle = err.Error()
		}
		if err := json.NewEncoder(out).Encode(a); err != nil {
			return err
		}
	}
	return nil
}

func decode(ctx context.Context, t Task) (stored, error) {
	settings, err := t.Out.settings(t.Settings)
	if err != nil {
		return stored{}, err
	}
	options := settings.options()
	// A worker of another release may lack a mode or a key.
	if _, err := modeset.Receivers(options.Modes, options.Settings); err != nil {
		return stored{}, err
	}
	r, err := pipeline.Run(ctx, t.File, options)
	if errors.Is(err, video.ErrNoFFmpeg) {
		return stored{}, err
	} else if err != nil {
		cause := strings.TrimPrefix(err.Error(), t.File+": ")
		if kind, passing := passingFault(t.File, cause); kind != "" {
			return failed(t.File, kind, passing), nil
		} else if _, isSystems := errors.AsType[syscall.Errno](err); isSystems {
			return failed(t.File, Unreadable, cause), nil
		}
		return failed(t.File, BadFile, cause), nil
	}
	// A report that a passing fault cut short must not stand for the whole file.
	if kind, cause := passingFault(t.File, strings.Join(r.Warnings, "; ")); kind != "" {
		return failed(t.File, kind, cause), nil
	}
	if settings.Payloads {
		err = r.SavePayloads(t.Out.join(payloadsName))
	}
	result := resultOf(r)
	if result.Status == Decoded {
		// Tags that cannot be read now are tried again when the sightings are listed.
		if o, err := video.Origin(ctx, t.File); err == nil {
			result.Origin = &o
		}
	}
	return stored{result, r}, err
}

// passingFault tells whether a complaint is due to the machine rather than to the file's content. ffmpeg has
// the same words for failing storage as for some damage, so then the file is read through once more.
func passingFault(path, complaint string) (Failure, string) {
	for _, sign := range []string{child.Stopped, syscall.EAGAIN.Error(), syscall.ENOMEM.Error()} {
		if strings.Contains(strings.ToLower(complaint), sign) {
			return Crashed, complaint
		}
	}
	if info, err := os.Stat(path); complaint == "" || err != nil || !info.Mode().IsRegular() {
		return "", ""
	}
	if cause, ok := errors.AsType[syscall.Errno](readThrough(path)); ok {
		return Unreadable, cause.Error()
	}
	return "", ""
}

func readThrough(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(io.Discard, file)
	return err
}
