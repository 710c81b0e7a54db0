package places

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"net"
	"net/netip"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
)

// Map is the user's lamps, and what else is known of where the camera was.
type Map struct {
	Entries []Entry
	// BSSID is the access point that was in reach, if any.
	BSSID string
	// FOV is the camera's field of view across the picture's longer side, in degrees, or 0.
	FOV float64
}

// Hash is the first bits of the SHA-256 of a BSSID's six bytes, which a lamp may send as its payload.
func Hash(bssid string, bits int) codes.Value {
	address, _ := net.ParseMAC(bssid)
	sum := sha256.Sum256(address)
	return codes.ValueOfBits(codes.Unpack(sum[:], 8)[:min(bits, 8*len(sum))])
}

// identity is what a lamp says of itself.
type identity struct {
	id, ip  string
	payload codes.Value
}

func identityOf(s *report.Source, lamp *report.Lamp) (who identity, ok bool) {
	i := slices.IndexFunc(s.Packets, func(p report.Packet) bool { return p.Status == report.OK })
	if i < 0 {
		return who, false
	}
	p := &s.Packets[i]
	who.payload = codes.Value{Bytes: p.Data, Len: p.PayloadBits}
	if address, isAddress := netip.AddrFromSlice(p.Data); isAddress && p.PayloadBits%32 == 0 {
		who.ip = address.String()
	}
	multiplexed := slices.ContainsFunc(s.Lamps, func(l report.Lamp) bool { return l.Role == "anchor" })
	switch {
	case multiplexed && lamp.Role != "anchor":
		// The group's place is its anchor's, and its IDs only number its lamps.
		return who, false
	case p.IDBits > 0:
		who.id = shortID(p.ID)
	case p.Payload != "":
		who.id = shortID(p.Payload)
	}
	return who, true
}

// lookUp narrows the entries with the lamp's ID by each of the three things that can make it unique.
func (m *Map) lookUp(who identity) (found []Entry) {
	const leastHashBits = 4
	for _, e := range m.Entries {
		if (e.ID == "" || e.ID == who.id) && (e.IP == "" || e.IP == who.ip) && (e.BSSID == "" || m.BSSID == "" || e.BSSID == m.BSSID) {
			found = append(found, e)
		}
	}
	hashed := slices.DeleteFunc(slices.Clone(found), func(e Entry) bool { return e.BSSID == "" || !Hash(e.BSSID, who.payload.Len).Equal(who.payload) })
	if len(hashed) > 0 && who.payload.Len >= leastHashBits {
		return hashed
	}
	return found
}

// Apply names the report's lamps, and finds the camera's position from where each light was in some frames.
func (m *Map) Apply(r *report.Report, placesOf func(decoders.LightID) map[int]unit.Point) {
	seen := map[int][]sighting{}
	for i := range r.Sources {
		s := &r.Sources[i]
		var placed []*report.Lamp
		for j := range s.Lamps {
			if lamp := &s.Lamps[j]; m.name(s, lamp) {
				placed = append(placed, lamp)
			}
		}
		if len(placed) == 0 {
			continue
		}
		// Lamps that share one entry stand around its place.
		place := placed[0].Place
		for frame, at := range middleOf(placed, placesOf) {
			seen[frame] = append(seen[frame], sighting{r3.Vec{X: place.X, Y: place.Y, Z: place.Z}, at})
		}
	}
	if m.FOV > 0 {
		m.locate(r, seen)
	}
}

func middleOf(lamps []*report.Lamp, placesOf func(decoders.LightID) map[int]unit.Point) map[int]unit.Point {
	middles := maps.Clone(placesOf(lamps[0].Light))
	for i, lamp := range lamps[1:] {
		for frame, middle := range middles {
			if at, ok := placesOf(lamp.Light)[frame]; ok {
				middles[frame] = middle.Plus(at.Minus(middle).Times(1 / float64(i+2)))
			} else {
				delete(middles, frame)
			}
		}
	}
	return middles
}

func (m *Map) name(s *report.Source, lamp *report.Lamp) bool {
	who, ok := identityOf(s, lamp)
	if !ok {
		return false
	}
	found, unique := m.lookUp(who), Entry{BSSID: m.BSSID}
	note := func(text string) {
		if !slices.Contains(s.Notes, text) {
			s.Notes = append(s.Notes, text)
		}
	}
	switch {
	case len(found) == 1:
		if lamp.Place, unique.IP = &found[0].Place, found[0].IP; found[0].BSSID != "" {
			unique.BSSID = found[0].BSSID
		}
	case len(found) > 1:
		note(fmt.Sprintf("ID %s is on lines %d and %d of the map: --bssid tells which is meant", who.id, found[0].Line, found[1].Line))
	case len(m.Entries) > 0:
		note(fmt.Sprintf("ID %.40s is not in the map", who.id))
	}
	switch {
	case unique.IP != "" || who.payload.Len == 128:
		lamp.UniqueID = who.ip
	case unique.BSSID != "":
		lamp.UniqueID = unique.BSSID + "/" + who.id
	}
	return lamp.Place != nil
}

func (m *Map) locate(r *report.Report, seen map[int][]sighting) {
	const leastLamps = 4
	frame := -1
	for _, f := range slices.Sorted(maps.Keys(seen)) {
		if len(seen[f]) > len(seen[frame]) {
			frame = f
		}
	}
	if len(seen[frame]) < leastLamps {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the camera's position needs %d lamps of the map in view at once, and %d are", leastLamps, len(seen[frame])))
		return
	}
	focal := float64(max(r.Video.Width, r.Video.Height)) / 2 / math.Tan(m.FOV*math.Pi/360)
	sightings := slices.Clone(seen[frame])
	for i := range sightings {
		sightings[i].at = sightings[i].at.Minus(unit.Point{X: float64(r.Video.Width) / 2, Y: float64(r.Video.Height) / 2}).Times(1 / focal)
	}
	fix, err := resect(sightings, 1/focal)
	if err != nil {
		r.Warnings = append(r.Warnings, "the camera's position is not known: "+err.Error())
		return
	}
	round := func(v float64) float64 { return math.Round(v*1e4) / 1e4 }
	r.Camera = &report.Camera{
		X: round(fix.position.X), Y: round(fix.position.Y), Z: round(fix.position.Z), Frame: frame, Lamps: len(sightings),
		Error: round(fix.deviation), Residual: round(fix.residual * focal),
	}
	const poorFit = 5
	if r.Camera.Residual > poorFit {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the lamps lie %.0f pixels from where the map puts them: check the map and --fov", r.Camera.Residual))
	}
}
