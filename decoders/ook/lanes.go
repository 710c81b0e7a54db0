package ook

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/stripes"
)

// lanes are the lamps, or the colours of one lamp, that share a message.
type lanes struct {
	count   int
	colours []decoders.Colour
}

const mostLanes = 16

func (l *lanes) option() option.Option {
	return option.Option{Key: "lanes", Form: "N|rgb|COLOUR,…", Set: l.set,
		Help: "the lamps that share a message, left to right or top to bottom; or the colours to read, of red, green and blue",
		Get: func() string {
			var names []string
			for _, colour := range l.colours {
				names = append(names, string(colour))
			}
			return cmp.Or(strings.Join(names, ","), strconv.Itoa(l.count))
		},
	}
}

func (l *lanes) set(text string) error {
	if count, err := strconv.Atoi(text); err == nil && count >= 1 && count <= mostLanes {
		*l = lanes{count: count}
		return nil
	}
	var colours []decoders.Colour
	for name := range strings.SplitSeq(strings.Replace(strings.ToLower(text), "rgb", "red,green,blue", 1), ",") {
		colour := decoders.Colour(strings.TrimSpace(name))
		if !slices.Contains([]decoders.Colour{decoders.Red, decoders.Green, decoders.Blue}, colour) || slices.Contains(colours, colour) {
			return fmt.Errorf("%q is neither a number of lamps from 1 to %d, nor a list of red, green and blue with each at most once", text, mostLanes)
		}
		colours = append(colours, colour)
	}
	*l = lanes{len(colours), colours}
	return nil
}

func (c *codec) Colours() []decoders.Colour { return c.lanes.colours }

// groups lists the sets of lamps that may be a transmitter's lanes, each in order.
func (l *lanes) groups(lamps []*stripes.Lamp) (groups [][]*stripes.Lamp) {
	for _, lamp := range lamps {
		group := []*stripes.Lamp{lamp}
		if l.count > 1 {
			group = l.around(lamp, lamps)
		}
		if len(group) == l.count && !slices.ContainsFunc(groups, func(o []*stripes.Lamp) bool { return slices.Equal(o, group) }) {
			groups = append(groups, group)
		}
	}
	return groups
}

func centreOf(lamp *stripes.Lamp) unit.Point { return lamp.Light.Box.Centre() }

// around is the lanes that lie nearest to a lamp.
func (l *lanes) around(lamp *stripes.Lamp, lamps []*stripes.Lamp) (group []*stripes.Lamp) {
	nearest := slices.SortedStableFunc(slices.Values(lamps), func(a, b *stripes.Lamp) int {
		return cmp.Compare(centreOf(a).Distance(centreOf(lamp)), centreOf(b).Distance(centreOf(lamp)))
	})
	if l.colours != nil {
		for _, colour := range l.colours {
			if i := slices.IndexFunc(nearest, func(o *stripes.Lamp) bool { return o.Light.Colour == colour }); i >= 0 {
				group = append(group, nearest[i])
			}
		}
		return group
	}
	group = nearest[:min(len(nearest), l.count)]
	var centres []unit.Point
	for _, o := range group {
		centres = append(centres, centreOf(o))
	}
	spread := unit.Bounds(centres...)
	slices.SortStableFunc(group, func(a, b *stripes.Lamp) int {
		if spread.H > spread.W {
			return cmp.Compare(centreOf(a).Y, centreOf(b).Y)
		}
		return cmp.Compare(centreOf(a).X, centreOf(b).X)
	})
	return group
}
