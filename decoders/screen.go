package decoders

// Grid is a screen of cells through a stretch of a recording. It lies as the camera saw it: which corner is the
// transmitter's top left, and whether it is mirrored, is for the mode to find.
type Grid struct {
	Columns, Rows int
	Frames        []GridFrame
	// Detail asks the mode to fill Finding.Spans.
	Detail bool
}

// GridFrame is the cells in one frame, in reading order, as coded levels from 0 to 255.
type GridFrame struct {
	Outline
	// Colour has each cell's red, green and blue, and Grey its brightness.
	Colour [][3]float32
	Grey   []float32
	// Across and Down have the step in brightness at the border with the next cell each way. A picture
	// beneath the cells moves these far less than it moves Grey.
	Across, Down []float32
}

// GridReader is a codec that reads screens of cells.
type GridReader interface {
	// ReadGrid keeps nothing between calls.
	ReadGrid(g *Grid) Finding
}

// Symbol is a square of modules that may be a QR symbol, in one frame.
type Symbol struct {
	Outline
	// Track tells apart the symbols of one picture, and stays the same from frame to frame.
	Track int
	// Modules has Side×Side values from -1, light, to 1, dark. It is nil where the symbol has gone from its place.
	Side    int
	Modules []float32
	// Blank is then how bright that place is, from 0 for the symbol's dark to 1 for its light.
	Blank float32
}

// SymbolReader is a codec that reads QR symbols.
type SymbolReader interface {
	// NewSession starts one recording.
	NewSession() SymbolSession
}

// SymbolSession takes the symbols of one recording in time order.
type SymbolSession interface {
	// Read reports whether the symbol decoded. It keeps nothing of it. If not, it may be offered again, sampled
	// more carefully. Last says that it will not be.
	Read(s *Symbol, last bool) bool
	// Finish gives a finding for each track. Parts of unfinished transfers go on in the session, so that it can
	// be given the next picture of a series.
	Finish() []Finding
}

// Panel is a green area within a red, blue or white border, in one frame. The corners are the border's inner ones.
// They go clockwise from any of them, and keep their order from frame to frame.
type Panel struct {
	Outline
	// Border has the linear red, green and blue at places all round the border.
	Border [][3]float32
	// Sample fills dst, in rows of the given width, with the linear light at the centres of a grid's cells. The grid
	// lies between four corners, from its top left by way of its top right. Calls may run side by side.
	Sample func(dst []float32, width int, corners [4]Point)
}

// PanelReader is a codec that reads panels.
type PanelReader interface {
	// NewPanelSession starts on one screen. With detail, it fills Finding.Spans. The modes that read panels share
	// one receiver, so a session reports on them all.
	NewPanelSession(detail bool) PanelSession
}

// PanelSession takes the frames of one screen in time order.
type PanelSession interface {
	// Read keeps nothing of the panel. If it knows the signal, it returns the whole screen's corners.
	Read(p *Panel) (screen [4]Point, ok bool)
	// Finish gives a finding for each mode that the screen has shown.
	Finish() []Finding
}

// SoFar gives the good packets that a session has had up to now, without ending it. It is empty for a session that
// cannot say before it is finished.
func SoFar(session interface{ Finish() []Finding }) []Finding {
	if s, ok := session.(interface{ SoFar() []Finding }); ok {
		return s.SoFar()
	}
	return nil
}

// Lens is a camera's own, by which the straight sides of a screen can be found in a picture that bends them.
type Lens interface {
	// Straighten is where a lens that bends nothing would show a point of the picture, and Bend is its inverse.
	Straighten(Point) Point
	Bend(Point) Point
}
