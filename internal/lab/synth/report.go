package synth

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/sim"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/report"
)

// Report is the truth as a detailed report of the file, from which labels are made as they are from a decode.
// It has no symbols or fields, which a modulator does not list.
func (t Truth) Report(file string) *report.Report {
	c := &t.Camera
	r := &report.Report{Schema: report.Schema, File: file, Video: report.Video{Width: c.Width, Height: c.Height, Frames: len(t.shots)}}
	for i := range t.shots {
		if r.Times = append(r.Times, t.shots[i].Time); c.ConvertFPS > 0 {
			r.Times[i] = t.shots[i].Stamp
		}
	}
	if step := unit.UsualStep(r.Times); step > 0 {
		r.Video.FPS = step.Rate()
	}
	light := decoders.LightID(0)
	for _, s := range t.Sources {
		out := report.Source{Mode: s.Mode, Box: report.BoxOf(s.Boxes[0]), Detail: &report.Detail{}}
		for _, p := range s.Sent {
			sent := decoders.Packet{Start: p.Start, End: p.End, Check: decoders.CheckMargin, ID: p.ID, Payload: p.Payload}
			out.Packets = append(out.Packets, report.PacketOf(&sent))
		}
		for _, p := range s.parts {
			switch p := p.(type) {
			case *sim.Lamp:
				light++
				out.Detail.Tracks = append(out.Detail.Tracks, t.track(p, light, s.Mode))
			case *sim.Screen:
				out.Detail.Outlines = t.outlines(p)
			}
		}
		r.Sources = append(r.Sources, out)
	}
	return r
}

func (t Truth) track(lamp *sim.Lamp, light decoders.LightID, name decoders.ModeName) report.Track {
	c, track := &t.Camera, report.Track{Light: light}
	if mode, err := modeset.Find(name); err == nil && mode.Family != decoders.PointLights && c.RowTime > 0 {
		track.Axis = c.Axis()
	}
	for i := range t.shots {
		shot := &t.shots[i]
		box := lamp.Seen(shot).Intersect(unit.Box{W: float64(c.Width), H: float64(c.Height)})
		if box.W >= 1 && box.H >= 1 && !shot.During(lamp.Hidden) {
			track.Points = append(track.Points, report.TrackPoint{Frame: i, Box: report.BoxOf(box), Level: meanLevel(lamp, shot, box, c.Axis())})
		}
	}
	return track
}

// meanLevel is over the lamp's lines, since it may switch while the shutter crosses it.
func meanLevel(lamp *sim.Lamp, shot *sim.Shot, box unit.Box, axis decoders.Axis) (mean float32) {
	first, count := int(box.Y+0.5), int(box.H+0.5)
	if axis == decoders.Columns {
		first, count = int(box.X+0.5), int(box.W+0.5)
	}
	for line := range count {
		mean += float32(lamp.Level(shot, first+line)) / float32(count)
	}
	return mean
}

func (t Truth) outlines(screen *sim.Screen) (outlines []report.Outline) {
	for i := range t.shots {
		if shot := &t.shots[i]; !shot.During(screen.Hidden) {
			outline := report.Outline{Frame: i}
			for k, corner := range screen.Corners {
				p := shot.ToPicture(corner)
				outline.Corners[k] = [2]float64{p.X, p.Y}
			}
			outlines = append(outlines, outline)
		}
	}
	return outlines
}
