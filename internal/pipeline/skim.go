package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/spool"
	"github.com/occkit/occkit/report"
	"github.com/occkit/occkit/video"
)

// skim glances at a recording, and decodes in full only around what the glances show.
func skim(ctx context.Context, path string, options Options) (*report.Report, error) {
	options.Skim = false
	s, err := survey(ctx, path, options)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	} else if err != nil {
		// A fault of the file's shows again here, in its usual words.
		r, wholeErr := Run(ctx, path, options)
		if wholeErr == nil && r.Video.Frames > 1 {
			r.Warnings = append(r.Warnings, "the whole recording was decoded, since skimming failed: "+err.Error())
		}
		return r, wholeErr
	}
	parts, err := decodeAround(ctx, path, options, s.worthDecoding(), s.whole)
	if err != nil {
		return nil, err
	}
	return s.report(path, parts), nil
}

// part is a stretch that was decoded in full.
type part struct {
	decoders.Interval
	*report.Report
}

// decodeAround decodes each stretch. One whose packets run up to an end is widened, since a glance may miss a transmitter.
func decodeAround(ctx context.Context, path string, options Options, stretches []decoders.Interval, whole decoders.Interval) (parts []part, err error) {
	options.seek = true
	for len(stretches) > 0 {
		span := stretches[0]
		for stretches = stretches[1:]; len(stretches) > 0 && stretches[0].Start <= span.End; stretches = stretches[1:] {
			span.End = max(span.End, stretches[0].End)
		}
		for n := len(parts); n > 0 && parts[n-1].End >= span.Start; n-- {
			span.Start, parts = min(span.Start, parts[n-1].Start), parts[:n-1]
		}
		narrowed := options
		// A file may be longer than it claims.
		if narrowed.From = span.Start; span.End < whole.End {
			narrowed.To = span.End
		}
		r, err := Run(ctx, path, narrowed)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		} else if err != nil {
			// A damaged stretch does not cost the others.
			r = &report.Report{Warnings: []string{fmt.Sprintf("from %.0f to %.0f s: %v", float64(span.Start), float64(span.End), errors.Unwrap(err))}}
		}
		if wider := widened(span, r, whole); wider != span {
			stretches = slices.Insert(stretches, 0, wider)
		} else {
			parts = append(parts, part{span, r})
		}
	}
	return parts, nil
}

// widened adds half of a stretch's length at each end where a transmission may have been cut.
func widened(span decoders.Interval, r *report.Report, whole decoders.Interval) decoders.Interval {
	wider, by := span, max(glances.Every, (span.End-span.Start)/2)
	for _, s := range r.Sources {
		for _, p := range s.Packets {
			room := p.End - p.Start + glances.Length/4
			if p.Status == report.OK && p.Start-room < span.Start {
				wider.Start = max(whole.Start, span.Start-by)
			}
			if p.Status == report.OK && p.End+room > span.End {
				wider.End = min(whole.End, span.End+by)
			}
		}
	}
	return wider
}

// overview is what the glances at a recording showed.
type overview struct {
	video report.Video
	// whole is the part of the recording that was asked for.
	whole   decoders.Interval
	glances []glance
	damage  string
}

// worthDecoding lists the stretches from the glance before each promising one to the glance after it. It adds those in
// which key frames are so rare that a transmission could pass unseen.
func (s *overview) worthDecoding() (stretches []decoders.Interval) {
	// A transmission of twenty seconds then always fills one glance.
	longestUnseen := 2 * (glances.Every - glances.Length)
	first, last := glance{Interval: decoders.Interval{Start: s.whole.Start, End: s.whole.Start}}, glance{Interval: decoders.Interval{Start: s.whole.End, End: s.whole.End}}
	all := slices.Concat([]glance{first}, s.glances, []glance{last})
	for i, after := range all[1:] {
		if before := all[i]; before.promising || after.promising || after.Start-before.End > longestUnseen {
			stretches = append(stretches, decoders.Interval{Start: before.Start, End: after.End})
		}
	}
	return stretches
}

// survey takes the glances. Its errors do not name the file.
func survey(ctx context.Context, path string, options Options) (*overview, error) {
	if spool.IsPipe(path) {
		return nil, video.ErrNoGlances
	}
	reader, err := video.Open(ctx, path, video.Options{CaptureRate: options.CaptureRate, From: options.From, To: options.To, Fields: true, Glances: glances})
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer reader.Close()
	s := &overview{whole: decoders.Interval{Start: options.From, End: reader.Length()}}
	if options.To > 0 {
		s.whole.End = min(s.whole.End, options.To)
	}
	plain := Options{
		Modes: options.Modes, Settings: options.Settings, ROI: options.ROI, RowTime: options.RowTime, CaptureRate: options.CaptureRate,
		Lens: options.Lens, Progress: options.Progress,
	}
	for frames := newGlanceReader(reader); frames.nextGlance(); {
		g, seen, err := glanceAt(frames, plain)
		if err == nil && g.doubtful && !g.promising {
			g.promising, err = lookLonger(ctx, path, plain, g.Start)
		}
		if err != nil {
			return nil, err
		}
		if s.glances, s.whole.End = append(s.glances, g), max(s.whole.End, g.End); s.video.FPS == 0 {
			s.video = report.Video{Width: seen.Width, Height: seen.Height, FPS: seen.FPS, Fields: seen.Fields}
		}
	}
	if len(s.glances) == 0 {
		return nil, errors.New("no key frame was found")
	}
	if reader.Growing() {
		s.damage = fmt.Sprintf("the file is still being written, and only its first %.0f s were skimmed", float64(s.whole.End))
	}
	return s, nil
}
