package pictures

import "image"

// Orientation is EXIF's number, from 1 to 8, for how a picture must be turned or mirrored to stand upright.
type Orientation int

// Turned is the orientation that asks for so many quarter turns clockwise.
func Turned(turns int) Orientation { return [4]Orientation{1, 6, 3, 8}[turns&3] }

// Turns is the number of quarter turns clockwise, for an orientation that does not mirror.
func (o Orientation) Turns() int { return map[Orientation]int{6: 1, 3: 2, 8: 3}[o] }

// Filters are ffmpeg's filters that bring a picture upright.
func (o Orientation) Filters() []string {
	return map[Orientation][]string{
		2: {"hflip"}, 3: {"hflip", "vflip"}, 4: {"vflip"},
		5: {"transpose=cclock_flip"}, 6: {"transpose=clock"}, 7: {"transpose=clock_flip"}, 8: {"transpose=cclock"},
	}[o]
}

func (o Orientation) transposes() bool { return o >= 5 && o <= 8 }

// Size is that of the upright picture.
func (o Orientation) Size(stored image.Point) image.Point {
	if o.transposes() {
		return image.Pt(stored.Y, stored.X)
	}
	return stored
}

// Apply writes a plane of the given width upright.
func (o Orientation) Apply(upright, stored []byte, width int) {
	height := len(stored) / width
	// These are the steps in the upright plane for one along a stored row, and for one down a stored column.
	start, along, down := 0, 1, width
	if o.transposes() {
		along, down = height, 1
	}
	if o == 2 || o == 3 || o == 7 || o == 8 {
		start, along = start+(width-1)*along, -along
	}
	if o == 3 || o == 4 || o == 6 || o == 7 {
		start, down = start+(height-1)*down, -down
	}
	for y := range height {
		for x, value := range stored[y*width:][:width] {
			upright[start+y*down+x*along] = value
		}
	}
}
