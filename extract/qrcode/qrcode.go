// Package qrcode finds QR symbols in frames, follows them, and samples their modules. It decodes nothing.
package qrcode

import (
	"image"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/internal/pixels"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/dsp"
	"github.com/occkit/occkit/video"
)

// Follower hands the symbols of one recording to a session.
type Follower struct {
	session decoders.SymbolSession
	roi     unit.Box
	// pictures says that the frames are separate pictures, or so few that each is worth a full search.
	pictures bool
	crowded  bool
	// lens is nil where it has to be found.
	lens decoders.Lens

	scanner         scanner
	reduced         pixels.Plane
	tracks          []*track
	frames, lastID  int
	levels, modules []float32
}

type track struct {
	lattice
	id int
	// lost counts the frames since its finders were seen, and failed those since it decoded.
	lost, failed int
	decoded      bool
	// warp is the one that last made it decode.
	warp        *warp
	dark, light float32
}

// NewFollower searches the given part of the picture. With thorough, it searches every frame in full.
func NewFollower(session decoders.SymbolSession, roi decoders.Box, thorough bool) *Follower {
	return &Follower{session: session, roi: roi, pictures: thorough}
}

func (t *track) corners() [4]unit.Point { return t.Corners(float64(t.side), float64(t.side)) }

func (t *track) box() unit.Box {
	corners := t.corners()
	return unit.Bounds(corners[:]...)
}

// SetLens says how the camera bends straight lines. Call it before the first Add.
func (f *Follower) SetLens(lens decoders.Lens) { f.lens = lens }

// Boxes lists the symbols that are in view and have decoded.
func (f *Follower) Boxes() (boxes []decoders.Box) {
	for _, t := range f.tracks {
		if t.decoded {
			boxes = append(boxes, t.box())
		}
	}
	return boxes
}

// Add takes the next frame.
func (f *Follower) Add(frame *video.Frame) {
	// A symbol is shown for three frames at least, so a search of every third frame misses none.
	const searchEvery, patience, mostFailures = 3, 30, 90
	// The lens is found again after this many frames that failed to decode.
	const tuneEvery = 5
	luma := pixels.Plane{W: frame.Width, H: frame.Height, Pix: frame.Y}
	urgent := f.pictures
	for _, t := range f.tracks {
		if moved := t.lattice; moved.fit(luma, 1.7, 0.5, t.failed%tuneEvery == tuneEvery-1) {
			t.lattice, t.lost = moved, 0
			f.offer(t, frame, luma)
		} else {
			t.lost++
		}
		urgent = urgent || t.decoded && (t.lost > 0 && t.lost < 6 || t.failed > 2 && t.failed%2 == 0 && t.failed < 12)
	}
	if urgent || f.frames%searchEvery == 0 && (len(f.tracks) == 0 || f.frames%(5*searchEvery) == 0 || slices.ContainsFunc(f.tracks, func(t *track) bool { return t.lost > 0 })) {
		f.search(frame, luma)
	}
	f.frames++
	f.tracks = slices.DeleteFunc(f.tracks, func(t *track) bool {
		if t.lost > 0 && t.decoded {
			f.session.Read(t.symbol(frame, luma), true)
		}
		return t.lost > patience || !t.decoded && (t.lost > 3 || t.failed > mostFailures)
	})
}

func (t *track) symbol(frame *video.Frame, luma pixels.Plane) *decoders.Symbol {
	middle := dsp.Mean(t.near(unit.Point{X: float64(t.side) / 2, Y: float64(t.side) / 2}).square(luma, unit.Point{}, 3, nil))
	return &decoders.Symbol{
		Outline: decoders.Outline{Frame: frame.Index, Time: frame.Time, Corners: t.corners()},
		Track:   t.id, Side: t.side, Blank: (middle - t.dark) / max(t.light-t.dark, 1),
	}
}

// offer samples the symbol ever more carefully until it decodes. Once one has, a frame that fails is most
// likely torn, and gets little more work.
func (f *Follower) offer(t *track, frame *video.Frame, luma pixels.Plane) bool {
	s := t.symbol(frame, luma)
	try := func(w *warp, last bool) bool {
		f.levels = t.sample(luma, w, f.levels[:0])
		for _, sharpening := range []float32{0.16, 0} {
			if s.Modules = t.soften(f.levels, sharpening, f.modules[:0]); f.session.Read(s, last && sharpening == 0) {
				t.warp, t.decoded, t.failed = w, true, 0
				few := f.levels[:min(len(f.levels), 12*t.side)]
				t.dark, t.light = dsp.Quantile(few, 0.1), dsp.Quantile(few, 0.9)
				return true
			}
			f.modules = s.Modules
		}
		return false
	}
	t.failed++
	if !f.pictures && (t.decoded && t.failed < 4 || t.failed > 4 && t.failed%8 != 0) {
		return try(t.warp, true)
	}
	return try(t.warp, false) || try(t.bend(luma, 7), false) || f.pictures && try(t.bend(luma, 3.5), false) || try(nil, true)
}

func (f *Follower) search(frame *video.Frame, luma pixels.Plane) {
	// Failures are the trials that find no symbol. Triples with timing patterns get as many again.
	const mostFailures = 24
	f.findFinders(luma)
	finders := slices.DeleteFunc(f.scanner.finders, func(c finder) bool {
		return slices.ContainsFunc(f.tracks, func(t *track) bool { return f.claims(t, c) })
	})
	triples, taken := triplesOf(finders), map[finder]bool{}
	for _, needsTiming := range []bool{true, false} {
		failures := 0
		for i := 0; i < len(triples) && failures <= mostFailures+len(f.tracks); i++ {
			corners := triples[i].corners
			if taken[corners[0]] || taken[corners[1]] || taken[corners[2]] || triples[i].timed(luma) != needsTiming {
				continue
			}
			if len(f.tracks) >= mostSymbols {
				f.crowded = true
				return
			}
			t := f.adopt(latticesOf(luma, triples[i], f.lens), frame, luma)
			if t == nil || !t.decoded {
				failures++
			}
			for k := 0; t != nil && k < len(finders); k++ {
				if f.claims(t, finders[k]) {
					taken[finders[k]] = true
				}
			}
		}
	}
}

// claims reports whether a finder lies within a symbol that is being read.
func (f *Follower) claims(t *track, c finder) bool {
	if t.lost > 0 || t.failed > 2 && t.decoded || f.pictures && t.failed > 0 {
		return false
	}
	inverse, at := t.Map.Inverse(), t.Lens.Straighten(c.centre)
	return unit.Box{W: float64(t.side), H: float64(t.side)}.Holds(inverse.Apply(at.X, at.Y))
}

// Crowded reports whether a picture had more symbols than can be followed.
func (f *Follower) Crowded() bool { return f.crowded }

func (f *Follower) findFinders(luma pixels.Plane) {
	s, step, shift := &f.scanner, 2+min(luma.W, luma.H)/180, 3
	if s.finders, s.leastContrast = s.finders[:0], 24; f.pictures {
		step, s.leastContrast = 1+min(luma.W, luma.H)/1500, 0
	}
	for scale := 1.0; ; scale *= 2 {
		if min(luma.W, luma.H) < 300 {
			shift = 2
		}
		s.load(luma, shift)
		box := f.roi
		s.scan(image.Rect(int(box.X/scale), int(box.Y/scale), int((box.X+box.W)/scale), int((box.Y+box.H)/scale)), f.frames/3*3%step, step, scale)
		// Smaller copies show large, rough or noisy symbols. A video gets one of them now and then.
		if min(luma.W, luma.H) < 120 || !f.pictures && (scale > 1 || f.frames%15 != 0) {
			return
		}
		f.reduced.MeanOf(luma)
		luma = f.reduced
	}
}

// adopt starts a track with the lattice that decodes, or else with the one whose timing patterns show best. A
// track that was lost there keeps its name. It returns nil if it starts none.
func (f *Follower) adopt(lattices []lattice, frame *video.Frame, luma pixels.Plane) *track {
	const leastTiming = 0.45
	var best *track
	most := float32(leastTiming)
	for _, first := range lattices {
		// With one alignment pattern, a wide search may take data for it, and a narrow one may miss it.
		for _, reach := range []float64{2.5, 5, 0} {
			t := &track{lattice: first, id: f.lastID + 1}
			if reach != 2.5 && (!f.pictures || t.side > 41) || !t.fit(luma, 0.5, reach, true) {
				continue
			}
			old := slices.IndexFunc(f.tracks, func(o *track) bool { return (o.lost > 0 || o.failed > 0) && o.box().IoU(t.box()) > 0.2 })
			if old >= 0 {
				t.id, t.decoded, t.dark, t.light = f.tracks[old].id, false, f.tracks[old].dark, f.tracks[old].light
			}
			shown := timing(t.soften(t.sample(luma, nil, f.levels[:0]), 0.16, f.modules[:0]), t.side)
			if (shown > leastTiming || f.pictures) && f.offer(t, frame, luma) {
				return f.keep(t)
			}
			if shown > most && old < 0 {
				best, most = t, shown
			}
		}
	}
	if best == nil || f.pictures {
		return nil
	}
	return f.keep(best)
}

func (f *Follower) keep(t *track) *track {
	f.tracks, f.lastID = append(slices.DeleteFunc(f.tracks, func(o *track) bool { return o.id == t.id }), t), max(f.lastID, t.id)
	return t
}
