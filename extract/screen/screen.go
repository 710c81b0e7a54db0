// Package screen finds screens of cells in frames, follows them, and reduces them to per-cell traces. It knows
// nothing of protocols.
package screen

import (
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/projective"
	"github.com/occkit/occkit/video"
)

const (
	// trialFrames is how long a quadrangle is watched for a grid, and rest how long it is then left alone.
	trialFrames, rest = 12, 108
	// longTrial is for a fast camera, and for a faint grid.
	longTrial = 4 * trialFrames
	// searchEvery is the number of frames between searches for new quadrangles.
	searchEvery = 30
	// windowFrames is two minutes, of which the next window has two thirds again.
	windowFrames = 3600
)

// Follower turns the screens of one recording into grids.
type Follower struct {
	roi unit.Box
	// emit gets a screen's grid, a window at a time, with a number that stays with the screen.
	emit func(id int, g *decoders.Grid)

	finder         quadFinder
	tracks         []*track
	reduced        [3]pixels.Plane
	spare          []*patch
	frames, lastID int
}

type track struct {
	id int
	outline
	// whole is set for the picture itself, which a screen may fill.
	whole bool
	// completed says that a side was moved to where the grid ends.
	completed bool
	// lost counts the frames since its edges were seen. It is left alone before the frame resume.
	lost, resume int
	// velocity is how far it moved into the last frame.
	velocity unit.Point
	trial    []*patch
	borders  borders
	// clarity is how well the grid's borders showed.
	clarity float64
	grid    decoders.Grid
	recheck
}

// NewFollower searches the given part of the picture. Emit must not keep the grid.
func NewFollower(roi decoders.Box, emit func(id int, g *decoders.Grid)) *Follower {
	return &Follower{roi: roi, emit: emit}
}

// SetLens says how the camera bends straight lines. Call it before the first Add.
func (f *Follower) SetLens(lens decoders.Lens) { f.finder.lens = lens }

// Boxes lists the lit screens that are in view and still show their grid. An unlit one may be only the back of a van with a row of lamps.
func (f *Follower) Boxes() (boxes []decoders.Box) {
	for _, t := range f.tracks {
		if t.grid.Columns > 0 && !t.whole && !t.unlit && t.failed == 0 {
			boxes = append(boxes, t.box())
		}
	}
	return boxes
}

// Grids lists the windows that are still filling. They are valid until the next Add, and must not be changed.
func (f *Follower) Grids() (grids []*decoders.Grid) {
	for _, t := range f.tracks {
		if len(t.grid.Frames) > 0 {
			grids = append(grids, &t.grid)
		}
	}
	return grids
}

// Add takes the next frame.
func (f *Follower) Add(frame *video.Frame) {
	const patience = 45
	if min(frame.Width, frame.Height) < 96 {
		return
	}
	reach := float64(max(frame.Width, frame.Height)) / 130
	urgent := false
	for _, t := range f.tracks {
		if t.lost++; t.whole || f.frames < t.resume || t.follow(frame, reach) {
			t.lost = 0
		}
		urgent = urgent || t.grid.Columns > 0 && t.lost%3 == 1
	}
	if urgent || f.frames%searchEvery == 0 || f.frames == 2 {
		f.search(frame)
	}
	levels := 0
	for _, t := range f.tracks {
		if t.lost == 0 && f.frames >= t.resume {
			f.watch(t, frame, &levels)
		}
	}
	f.frames++
	for _, t := range f.tracks {
		if t.unlit && slices.ContainsFunc(f.tracks, t.yieldsTo) {
			t.grid, t.trial, t.lost = decoders.Grid{}, nil, patience
		}
	}
	f.tracks = slices.DeleteFunc(f.tracks, func(t *track) bool {
		gone := t.lost > patience || t.isRefuted() || t.grid.Columns == 0 && (t.lost > 3 || t.resume == f.frames)
		if gone {
			f.close(t)
		}
		return gone
	})
}

// yieldsTo reports whether an unlit outline is only a poor one of a screen that another track has.
func (t *track) yieldsTo(o *track) bool {
	const mostly = 0.6
	return o != t && !o.whole && o.grid.Columns > 0 && (!o.unlit || o.clarity > t.clarity && t.grid.Columns > 0) && o.box().Intersect(t.box()).Area() > mostly*min(t.box().Area(), o.box().Area())
}

func (f *Follower) search(frame *video.Frame) {
	const mostOnTrial, mostTracks = 3, 16
	r := f.roi
	whole := outline{quad: quad{{X: r.X, Y: r.Y}, {X: r.X + r.W, Y: r.Y}, {X: r.X + r.W, Y: r.Y + r.H}, {X: r.X, Y: r.Y + r.H}}}
	started := 0
	for _, q := range append(f.finder.find(frame, r), whole) {
		i := slices.IndexFunc(f.tracks, func(t *track) bool {
			if t.unlit && !q.unlit {
				return false
			}
			if t.grid.Columns == 0 {
				return t.box().IoU(q.box()) > 0.88 && t.whole == (q == whole)
			}
			// Noise can give the whole picture a grid, which must not hide a screen that lights up later.
			if t.whole {
				return q == whole
			}
			if t.unlit && t.lost == 0 && t.clarity < clearContrast {
				return t.box().IoU(q.box()) > same
			}
			return t.box().IoU(q.box()) > 0.6 || t.box().Intersect(q.box()).Area() > 0.8*q.box().Area()
		})
		switch {
		case i < 0 && (started < mostOnTrial || q == whole || q.unlit) && len(f.tracks) < mostTracks:
			f.lastID, started = f.lastID+1, started+1
			f.tracks = append(f.tracks, &track{id: f.lastID, outline: q, whole: q == whole})
		// A lit screen whose edge cells go dark for a moment must not be found again on its bezel.
		case i >= 0 && f.tracks[i].lost > 0 && f.tracks[i].unlit == q.unlit && f.tracks[i].box().IoU(q.box()) > 0.6:
			q.quad = unit.TurnedLike(q.quad, f.tracks[i].quad)
			f.tracks[i].outline, f.tracks[i].lost = q, 0
		}
	}
}

// follow looks where the screen was heading, then where it was. Failing both, it finds the edges roughly first.
func (t *track) follow(frame *video.Frame, reach float64) bool {
	// The edges of an unlit screen are no stronger than those around it, so they are first sought within this many pixels.
	const closely = 3
	o := t.outline
	for i := range o.quad {
		o.quad[i] = o.quad[i].Plus(t.velocity)
	}
	if (!o.unlit || !o.snap(frame, closely)) && !o.snap(frame, reach) {
		if o = t.outline; !o.snap(frame, reach) && (!o.snap(frame, 4*reach) || !o.snap(frame, reach)) {
			t.velocity = unit.Point{}
			return false
		}
	}
	t.outline, t.velocity = o, o.quad.box().Centre().Minus(t.quad.box().Centre())
	return true
}

// watch keeps a track's patches until they show a grid or have had their chance, and from then on only its cells.
func (f *Follower) watch(t *track, frame *video.Frame, levels *int) {
	luma, factor, box := pixels.Plane{W: frame.Width, H: frame.Height, Pix: frame.Y}, 1.0, t.box()
	for level := 0; level < len(f.reduced) && min(box.W, box.H) > 1.7*factor*patchSide; level++ {
		if level == *levels {
			f.reduced[level].MeanOf(luma)
			*levels++
		}
		luma, factor = f.reduced[level], 2*factor
	}
	if len(f.spare) == 0 {
		f.spare = append(f.spare, &patch{})
	}
	p := f.spare[len(f.spare)-1]
	p.rectify(frame, luma, factor, &t.outline)
	if t.grid.Columns > 0 {
		if t.grid.Frames = append(t.grid.Frames, p.cellsOf(t.grid.Columns, t.grid.Rows)); len(t.grid.Frames) == windowFrames {
			f.emit(t.id, &t.grid)
			t.grid.Frames = slices.Delete(t.grid.Frames, 0, windowFrames/3)
		}
		if f.spare = f.spare[:len(f.spare)-1]; t.earlier[0] != nil {
			t.note(p, t.grid.Columns, t.grid.Rows)
			f.spare = append(f.spare, t.earlier[0])
		}
		t.earlier = [2]*patch{t.earlier[1], p}
		return
	}
	if f.spare, t.trial = f.spare[:len(f.spare)-1], append(t.trial, p); len(t.trial) > 2 {
		t.borders.add(t.trial[len(t.trial)-3], p)
	}
	// A slow camera sees more in fewer frames, and a fast one less.
	const leastTime unit.Seconds = 0.35
	frames := trialFrames
	if t.unlit {
		// Its outline trembles more, and the texture that this moves hides the borders for longer.
		frames *= 2
	}
	if len(t.trial) >= longTrial || len(t.trial) >= frames && p.Time-t.trial[0].Time > leastTime {
		f.judge(t)
	}
}

func (f *Follower) judge(t *track) {
	columns, rows := t.borders.grid(clearContrast)
	if whole, ok := t.borders.completed(); ok && columns == 0 && !t.whole && !t.completed {
		m := projective.ToQuad(patchSide, patchSide, t.quad)
		t.quad = quad{m.Apply(whole.X, whole.Y), m.Apply(whole.X+whole.W, whole.Y), m.Apply(whole.X+whole.W, whole.Y+whole.H), m.Apply(whole.X, whole.Y+whole.H)}
		f.spare, t.trial, t.borders, t.unlit, t.completed = append(f.spare, t.trial...), nil, borders{}, true, true
		return
	}
	if columns == 0 && !t.whole {
		// A faint grid is told from noise only by a long trial.
		if columns, rows = t.borders.grid(faintContrast); columns > 0 && len(t.trial) < longTrial {
			return
		}
	}
	if columns > 0 {
		t.grid.Columns, t.grid.Rows, t.clarity = columns, rows, min(t.borders.clarity(0, columns), t.borders.clarity(1, rows))
		for _, p := range t.trial {
			t.grid.Frames = append(t.grid.Frames, p.cellsOf(columns, rows))
		}
	} else {
		t.resume = f.frames + rest
	}
	f.spare, t.trial = append(f.spare, t.trial...), nil
}

func (f *Follower) close(t *track) {
	if len(t.trial) > 3 {
		f.judge(t)
	}
	if f.spare = append(f.spare, t.trial...); len(t.grid.Frames) > 0 {
		f.emit(t.id, &t.grid)
	}
}

// Finish hands on what is left.
func (f *Follower) Finish() {
	for _, t := range f.tracks {
		f.close(t)
	}
	f.tracks = nil
}
