package video

import "image"

// Top is the frame's first rows, in the same memory. Their number must be even.
func (f *Frame) Top(rows int) *Frame {
	top, chroma := *f, rows>>f.ChromaShift*f.ChromaWidth()
	top.Height, top.Y, top.U, top.V, top.data = rows, f.Y[:rows*f.Width], f.U[:chroma], f.V[:chroma], nil
	return &top
}

// Resample fills dst with the frame from a corner on, each pixel repeated zoom times each way. Past its edges
// the frame's last pixels go on.
func (f *Frame) Resample(dst *Frame, corner image.Point, zoom int) {
	plane := func(to, from []byte, toShift, fromShift int) {
		toWidth, fromWidth := (dst.Width+toShift)>>toShift, (f.Width+fromShift)>>fromShift
		columns := make([]int, toWidth)
		for x := range columns {
			columns[x] = min(corner.X+x<<toShift/zoom, f.Width-1) >> fromShift
		}
		for y := range len(to) / toWidth {
			row, source := to[y*toWidth:], from[min(corner.Y+y<<toShift/zoom, f.Height-1)>>fromShift*fromWidth:]
			if zoom == 1 && toShift == fromShift && columns[toWidth-1] == columns[0]+toWidth-1 {
				copy(row[:toWidth], source[columns[0]:])
				continue
			}
			for x, column := range columns {
				row[x] = source[column]
			}
		}
	}
	plane(dst.Y, f.Y, 0, 0)
	plane(dst.U, f.U, dst.ChromaShift, f.ChromaShift)
	plane(dst.V, f.V, dst.ChromaShift, f.ChromaShift)
}
