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
