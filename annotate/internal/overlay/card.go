package overlay

import (
	"cmp"
	"fmt"
	"image"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/occkit/occkit/annotate/internal/canvas"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/report"
)

// A card has up to three lines: the title, what is arriving, and the packet that ended last.
const (
	cardLines      = 3
	mostCharacters = 30
	fieldWidth     = len("PREAMBLE ")
	// An ID or payload of up to mostBits is shown in bits while it grows, so that it grows at all.
	mostBits = 8
	// A payload of more than mostBytes goes by too fast to read, so its bytes are counted.
	mostBytes = 512
)

// card is the label of one source.
type card struct {
	source *timeline.Source
	// sizes lists its forms in characters and lines, from the fullest to the source's bare number.
	sizes []image.Point

	// area is where it stands in this frame, in the form of that index. It is empty where there is no room.
	area image.Rectangle
	form int
	// parts are the marks on its source, whole is the box round them, and nearest the one that it points to.
	parts          []image.Rectangle
	whole, nearest image.Rectangle
}

// newCard makes the card wide enough for all that it will say, so that it does not change size.
func (o *Overlay) newCard(s *timeline.Source, brief bool) *card {
	limit := min(mostCharacters, o.picture.Dx()/o.font.Width-2)
	title := min(limit, utf8.RuneCountInString(titleOf(s, s.ID())))
	k := &card{source: s, sizes: []image.Point{{title, 1}, {len(strconv.Itoa(s.Number)), 1}}}
	if brief || len(s.Receptions) == 0 {
		return k
	}
	width := max(title, fieldWidth)
	for i := 0; i < len(s.Packets) && width < limit; i++ {
		p := &s.Packets[i]
		for _, line := range []string{titleOf(s, p.ID), o.verdictOf(p)} {
			width = max(width, utf8.RuneCountInString(line))
		}
		for _, id := range []bool{false, true} {
			prefix, digits := o.digitsOf(p, id)
			width = max(width, fieldWidth+len(prefix)+len(digits))
		}
	}
	k.sizes = append([]image.Point{{min(width, limit), cardLines}}, k.sizes...)
	return k
}

func titleOf(s *timeline.Source, id string) string {
	title := fmt.Sprint(s.Number, " ", s.Mode)
	if id != "" {
		title += " id " + id
	}
	name, _ := s.Named()
	return strings.TrimSpace(safetext.Short(strings.TrimSpace(title+" "+name), mostCharacters))
}

// readable is a payload as text, where it is surely text and the typeface can show it.
func (o *Overlay) readable(p *report.Packet) string {
	const shortest = 4
	if text := safetext.Short(p.Text, 2*mostBytes); len(p.Text) >= shortest && o.font.Has(text) {
		return text
	}
	return ""
}

// digitsOf is a packet's ID or payload as it is shown while it grows, and what says that it is in bits.
func (o *Overlay) digitsOf(p *report.Packet, id bool) (prefix string, digits []rune) {
	hex, bits := p.Payload, p.PayloadBits
	if id {
		hex, bits = p.ID, p.IDBits
	} else if text := o.readable(p); text != "" {
		return "", []rune(text)
	}
	if v, err := strconv.ParseUint(hex, 16, mostBits); err == nil && bits > 0 && bits <= mostBits {
		return "0b", []rune(fmt.Sprintf("%0*b", bits, v))
	}
	return "", []rune(safetext.Short(hex, 2*mostBytes))
}

// arriving is what has come of the packet on the air, with a dot for each character still to come.
func (o *Overlay) arriving(m timeline.Moment, width int) string {
	// A preamble, a header or a check is no part of the message, and digits beside its name would pass for its value.
	if m.Arriving == nil || width < 2 || m.Field != "" && m.Field != decoders.FieldID && m.Field != decoders.FieldPayload {
		return ""
	}
	if m.Arriving.PayloadBits > 8*mostBytes {
		return fmt.Sprintf("%d of %d B", int(m.Share*float64(m.Arriving.PayloadBits/8)), m.Arriving.PayloadBits/8)
	}
	prefix, digits := o.digitsOf(m.Arriving.Packet, m.Field == decoders.FieldID)
	come := int(m.Share * float64(len(digits)))
	// A long payload scrolls, and keeps its newest part and a few dots in view.
	end := min(len(digits), max(width, come+min(3, width/2)))
	from := max(0, end-width)
	shown := []rune(string(digits[from:come]) + strings.Repeat("·", end-come))
	if from > 0 {
		shown[0] = '…'
	}
	return prefix + string(shown)
}

func (o *Overlay) verdictOf(p *report.Packet) string {
	if p.Status != report.OK {
		return safetext.Short(strings.TrimSuffix(fmt.Sprintf("%c damaged: %s", canvas.Cross, p.Problem), ": "), mostCharacters)
	}
	content := cmp.Or(p.Payload, p.ID)
	if text := o.readable(p); text != "" {
		content = `"` + text + `"`
	} else if p.PayloadBits > 8*mostBytes {
		content = fmt.Sprint(p.PayloadBits/8, " bytes")
	}
	return safetext.Short(fmt.Sprintf("%c ok %s", canvas.Tick, content), mostCharacters)
}

func fieldOf(m timeline.Moment) string {
	switch {
	case m.Field != "":
		return strings.ToUpper(safetext.Short(m.Field, fieldWidth-1))
	case m.Arriving == nil:
		return "no packet"
	case m.Arriving.Settings:
		return "SETTINGS"
	}
	return "PACKET"
}

// measure is the size in pixels of a card's form.
func (o *Overlay) measure(size image.Point) image.Point {
	return image.Pt((size.X+1)*o.font.Width&^1, size.Y*o.font.Height)
}

func (o *Overlay) drawCard(c canvas.Canvas, k *card, frame int) {
	if k.area.Empty() {
		return
	}
	c, size, m := c.Within(k.area), k.sizes[k.form], k.source.Moment(frame)
	at := k.area.Min.Add(image.Pt(o.font.Width/2, 0))
	c.Fill(k.area, black)
	c.Fill(image.Rect(k.area.Min.X, at.Y, k.area.Max.X, at.Y+o.font.Height), ColourOf(k.source))
	if k.form == len(k.sizes)-1 {
		c.Text(o.font, at, strconv.Itoa(k.source.Number), black)
		return
	}
	if c.Text(o.font, at, cut(titleOf(k.source, m.ID), size.X), black); size.Y == 1 {
		return
	}
	at.Y += o.font.Height
	if o.clip.Still() {
		c.Text(o.font, at, cut(tallyOf(m), size.X), white)
	} else {
		c.Text(o.font, at, fieldOf(m), grey)
		c.Text(o.font, at.Add(image.Pt(fieldWidth*o.font.Width, 0)), o.arriving(m, size.X-fieldWidth), white)
	}
	if at.Y += o.font.Height; m.Last != nil && m.Last.Status == report.OK {
		c.Text(o.font, at, cut(o.verdictOf(m.Last), size.X), green)
	} else if m.Last != nil {
		c.Text(o.font, at, cut(o.verdictOf(m.Last), size.X), red)
	}
}

func tallyOf(m timeline.Moment) string {
	return fmt.Sprintf("%c %d %c %d", canvas.Tick, m.Good, canvas.Cross, m.Damaged)
}

// cut shortens a text to a width that may be too small for any of it.
func cut(text string, width int) string {
	if width < 1 {
		return ""
	}
	return safetext.Short(text, width)
}
