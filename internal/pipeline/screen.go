package pipeline

import (
	"cmp"
	"slices"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/extract/panel"
	"github.com/occkit/occkit/extract/qrcode"
	"github.com/occkit/occkit/extract/screen"
	"github.com/occkit/occkit/internal/base/abreast"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/pipeline/modeset"
	"github.com/occkit/occkit/internal/pipeline/retime"
	"github.com/occkit/occkit/video"
)

// Series joins the parts of one transfer across the recordings that it is given to, in turn.
type Series struct{ session decoders.SymbolSession }

type symbolWatcher struct {
	*qrcode.Follower
	session decoders.SymbolSession
	finish  func()
}

func (w symbolWatcher) SoFar() []decoders.Finding { return decoders.SoFar(w.session) }

func (w symbolWatcher) Finish() { w.finish() }

func (symbolWatcher) ReadsTransfers() bool { return true }

type gridWatcher struct {
	*screen.Follower
	g       *gatherer
	readers []decoders.GridReader
}

func (gridWatcher) ReadsTransfers() bool { return false }

func (w gridWatcher) SoFar() (findings []decoders.Finding) {
	for _, grid := range w.Grids() {
		if best, _ := w.g.bestOnGrid(w.readers, grid); best.Score >= decoders.Floor {
			findings = append(findings, best)
		}
	}
	return findings
}

type panelWatcher struct {
	*panel.Follower
	g *gatherer
}

func (w panelWatcher) SoFar() []decoders.Finding { return w.asked(w.Follower.SoFar()) }

func (panelWatcher) ReadsTransfers() bool { return true }

func (w panelWatcher) Finish() {
	for _, f := range w.asked(w.Follower.Finish()) {
		w.g.sources = append(w.g.sources, &source{Finding: f})
	}
}

// asked leaves out the findings of a mode that shares the receiver, but is not in use.
func (w panelWatcher) asked(findings []decoders.Finding) []decoders.Finding {
	return slices.DeleteFunc(findings, func(f decoders.Finding) bool {
		return !slices.ContainsFunc(w.g.modes, func(m modeset.Entry) bool { return m.Name == f.Mode })
	})
}

// watchers joins extraction to the screen modes that are in use.
func (g *gatherer) watchers(info video.Info) *watch {
	watch := &watch{}
	var watchers []watcher
	const fewFrames = 4
	var readers []decoders.GridReader
	var panels decoders.PanelReader
	for _, m := range g.modes {
		if reader, ok := m.Codec.(decoders.PanelReader); ok {
			panels = reader
		}
		if reader, ok := m.Codec.(decoders.GridReader); ok {
			readers = append(readers, reader)
		}
		if reader, ok := m.Codec.(decoders.SymbolReader); ok {
			series := g.options.Series
			if series == nil {
				series = &Series{}
			}
			if series.session == nil {
				series.session = reader.NewSession()
			}
			thorough := info.Still || info.Pictures && info.Frames <= 64 || info.Frames > 0 && info.Frames <= fewFrames
			follower := qrcode.NewFollower(series.session, g.options.ROI, thorough)
			watchers = append(watchers, symbolWatcher{follower, series.session, func() {
				if follower.Crowded() {
					g.warnings = append(g.warnings, "the picture has more QR symbols than can be followed; --roi narrows the search")
				}
				for _, f := range series.session.Finish() {
					g.sources = append(g.sources, &source{Finding: f})
				}
			}})
		}
	}
	if panels != nil {
		newSession := func() decoders.PanelSession { return panels.NewPanelSession(g.options.Detail) }
		watchers = append(watchers, panelWatcher{panel.NewFollower(g.options.ROI, newSession), g})
	}
	if len(readers) > 0 && !info.Still {
		follower := screen.NewFollower(g.options.ROI, func(id int, grid *decoders.Grid) {
			kept := *grid
			kept.Frames = slices.Clone(grid.Frames)
			watch.handOver(func() { g.addGrid(readers, id, &kept) })
		})
		watchers = append(watchers, gridWatcher{follower, g, readers})
	}
	for i := 0; g.lens != nil && i < len(watchers); i++ {
		watchers[i].SetLens(g.lens)
	}
	watch.watchers = watchers
	return watch
}

// bestOnGrid is the best reading in any way that the frames may have been timed. rivals has each mode's plain one.
func (g *gatherer) bestOnGrid(readers []decoders.GridReader, grid *decoders.Grid) (best decoders.Finding, rivals []decoders.Finding) {
	byScore := func(a, b decoders.Finding) int { return cmp.Compare(a.Score, b.Score) }
	rivals = readGrid(readers, grid)
	findings := rivals
	if filmed := retime.GridWithoutRepeats(grid); filmed != nil {
		findings = slices.Concat(rivals, readGrid(readers, filmed, "the file repeats frames"))
	}
	best = slices.MaxFunc(findings, byScore)
	return slices.MaxFunc(append(g.readGridSlowed(readers, grid, &best), best), byScore), rivals
}

func (g *gatherer) addGrid(readers []decoders.GridReader, id int, grid *decoders.Grid) {
	grid.Detail = g.options.Detail
	best, rivals := g.bestOnGrid(readers, grid)
	if best.Score < decoders.Floor {
		return
	}
	// One screen may be followed by two outlines, or found again after it was lost.
	box := unit.Bounds(best.Outlines[0].Corners[:]...)
	i := slices.IndexFunc(g.sources, func(s *source) bool { return s.Mode == best.Mode && (s.screen == id || s.covers(box.Centre())) })
	if i < 0 {
		i, g.sources = len(g.sources), append(g.sources, &source{Finding: decoders.Finding{Mode: best.Mode}, screen: id, rivals: rivals})
	}
	g.sources[i].absorb(&best)
	g.follower.tell([]decoders.Finding{best}, nil)
	g.analyseFrame(g.sources[i], &best, trialBy(func(r decoders.GridReader) []decoders.Finding { return []decoders.Finding{r.ReadGrid(grid)} }))
}

// readGrid gives each mode's finding, with the notes added.
func readGrid(readers []decoders.GridReader, grid *decoders.Grid, notes ...string) []decoders.Finding {
	findings := make([]decoders.Finding, len(readers))
	abreast.Each(len(readers), func(i int) {
		findings[i] = readers[i].ReadGrid(grid)
		findings[i].Notes = append(findings[i].Notes, notes...)
	})
	return findings
}

// covers reports whether a screen was ever over a place.
func (s *source) covers(p unit.Point) bool {
	for i := 0; i < len(s.Outlines); i += 1 + len(s.Outlines)/64 {
		if box := unit.Bounds(s.Outlines[i].Corners[:]...); box.Grow(max(box.W, box.H) / 6).Holds(p) {
			return true
		}
	}
	return false
}

// onScreen reports whether a light is only a part of a screen that was decoded.
func (g *gatherer) onScreen(id decoders.LightID) bool {
	return slices.ContainsFunc(g.sources, func(s *source) bool { return s.covers(g.lights[id].box.Centre()) })
}
