package overlay

import (
	"image"
	"slices"

	"github.com/occkit/occkit/internal/signal/dsp"
)

// mostCards bounds the search for room in a picture full of lights. The rest keep their boxes.
const mostCards = 64

// room is what a card has to keep clear of in one frame.
type room struct {
	picture image.Rectangle
	// taken has the cards and the small lamps. A large source may be covered, where nowhere else will do.
	taken, large []image.Rectangle
}

func (r *room) free(area image.Rectangle) bool {
	return area.In(r.picture) && !slices.ContainsFunc(r.taken, area.Overlaps)
}

// place gives each card in view an area that overlaps no other's. A card that moves is hard to read, so it stays
// where it was while that is free and near its source.
func (o *Overlay) place(frame int) {
	r := room{picture: o.picture}
	var inView []*card
	for _, k := range o.cards {
		k.parts, k.whole = o.partsOf(k.source, frame), image.Rectangle{}
		for _, part := range k.parts {
			if k.whole = k.whole.Union(part); min(part.Dx(), part.Dy()) > 2*cardLines*o.font.Height {
				r.large = append(r.large, part)
			} else {
				r.taken = append(r.taken, part)
			}
		}
		if len(k.parts) > 1 {
			k.whole = k.whole.Inset(-3 * o.pen).Intersect(r.picture)
		}
		if len(k.parts) > 0 && len(inView) < mostCards {
			inView = append(inView, k)
		} else {
			k.area = image.Rectangle{}
		}
	}
	const retryEvery = 30
	var moving []*card
	for _, k := range inView {
		if stays := !k.area.Empty() && r.free(k.area) && k.distance(k.area) <= o.reach(); stays && (k.form == 0 || frame%retryEvery != 0) {
			r.taken = append(r.taken, k.area)
		} else {
			moving = append(moving, k)
		}
	}
	for _, k := range moving {
		for k.form = 0; k.form < len(k.sizes); k.form++ {
			if k.area = o.search(k, &r); !k.area.Empty() {
				r.taken = append(r.taken, k.area)
				break
			}
		}
	}
	for _, k := range inView {
		k.nearest = slices.MinFunc(k.parts, func(a, b image.Rectangle) int { return gap(a, k.area) - gap(b, k.area) })
	}
}

// reach is how far a card may stand from its source.
func (o *Overlay) reach() int { return 7 * o.font.Height }

// search tries a grid of places round the source, and takes the nearest that covers least of any large one.
func (o *Overlay) search(k *card, r *room) (best image.Rectangle) {
	size, step := o.measure(k.sizes[k.form]), o.font.Height/2
	bounds := k.whole.Inset(step - o.reach())
	bounds.Min = bounds.Min.Sub(size)
	bounds, bestCost := bounds.Intersect(r.picture), 0
	for y := bounds.Min.Y; y < bounds.Max.Y; y += step {
		for x := bounds.Min.X; x < bounds.Max.X; x += step {
			// Even corners keep the colour of 4:2:0 video sharp.
			corner := image.Pt(min(x, r.picture.Max.X-size.X)&^1, min(y, r.picture.Max.Y-size.Y)&^1)
			area := image.Rectangle{corner, corner.Add(size)}
			distance := k.distance(area)
			// It should read as a heading: level with the top of its source, and starting at its left.
			cost := 4*distance + (dsp.Abs(corner.Y-k.whole.Min.Y)+dsp.Abs(corner.X-k.whole.Min.X)/2)*o.font.Height/max(o.font.Height, (k.whole.Dx()+k.whole.Dy())/8)
			for _, large := range r.large {
				covered := large.Intersect(area).Size()
				cost += 8 * o.reach() * covered.X / size.X * covered.Y / size.Y
			}
			// A margin lets the source shake without moving the card.
			if (best.Empty() || cost < bestCost) && distance <= o.reach() && area.In(r.picture) && r.free(area.Inset(-step).Intersect(r.picture)) {
				best, bestCost = area, cost
			}
		}
	}
	return best
}

// distance is the gap to the nearest mark of the card's source.
func (k *card) distance(area image.Rectangle) int {
	least := gap(k.parts[0], area)
	for _, part := range k.parts[1:] {
		least = min(least, gap(part, area))
	}
	return least
}

func gap(a, b image.Rectangle) int {
	return max(0, a.Min.X-b.Max.X, b.Min.X-a.Max.X) + max(0, a.Min.Y-b.Max.Y, b.Min.Y-a.Max.Y)
}
