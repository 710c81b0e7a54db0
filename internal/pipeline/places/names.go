package places

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
)

// Hash is the first bits of the SHA-256 of a BSSID's six bytes, which a lamp may send as its payload.
func Hash(bssid string, bits int) codes.Value {
	address, _ := net.ParseMAC(bssid)
	return hashOf(address, bits)
}

// HashSSID is Hash for the bytes of a network's name.
func HashSSID(ssid string, bits int) codes.Value { return hashOf([]byte(ssid), bits) }

func hashOf(data []byte, bits int) codes.Value {
	sum := sha256.Sum256(data)
	return codes.ValueOfBits(codes.Unpack(sum[:], 8)[:min(bits, 8*len(sum))])
}

// identity is what a lamp says of itself.
type identity struct {
	id, ip  string
	payload codes.Value
	fields  []decoders.Field
}

func (who *identity) field(names ...string) (value string, ok bool) {
	i := slices.IndexFunc(who.fields, func(f decoders.Field) bool { return slices.Contains(names, f.Name) })
	if i < 0 {
		return "", false
	}
	return who.fields[i].Value, true
}

// vehicle is the name of the one that carries the lamp, if it says so.
func (who *identity) vehicle() (name string, ok bool) { return who.field("vin", "vehicle") }

// ownPlace is nil unless the lamp sends an x, a y and a z.
func (who *identity) ownPlace() *report.Place {
	place := &report.Place{}
	for name, to := range map[string]*float64{"x": &place.X, "y": &place.Y, "z": &place.Z} {
		text, _ := who.field(name)
		var err error
		if *to, err = strconv.ParseFloat(text, 64); err != nil || !isCoordinate(*to) {
			return nil
		}
	}
	return place
}

// identityOf goes by the source's first good packet that has a place, or else by its first of all.
func identityOf(s *report.Source, lamp *report.Lamp) (who identity, ok bool) {
	isGood := func(p report.Packet) bool { return p.Status == report.OK }
	i := slices.IndexFunc(s.Packets, func(p report.Packet) bool { return isGood(p) && (&identity{fields: p.Fields}).ownPlace() != nil })
	if i < 0 {
		i = slices.IndexFunc(s.Packets, isGood)
	}
	if i < 0 {
		return who, false
	}
	p := &s.Packets[i]
	who.payload, who.fields = codes.Value{Bytes: p.Data, Len: p.PayloadBits}, p.Fields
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

// lookUp narrows the entries with the lamp's ID by each of the things that can make it unique.
func (m *Map) lookUp(who identity) (found []Entry) {
	const leastHashBits = 4
	agree := func(listed, known string) bool { return listed == "" || known == "" || listed == known }
	for _, e := range m.Entries {
		if (e.ID == "" || e.ID == who.id) && (e.IP == "" || e.IP == who.ip) && agree(e.BSSID, m.BSSID) && agree(e.SSID, m.SSID) {
			found = append(found, e)
		}
	}
	hashed := slices.DeleteFunc(slices.Clone(found), func(e Entry) bool {
		byAddress := e.BSSID != "" && Hash(e.BSSID, who.payload.Len).Equal(who.payload)
		return !byAddress && (e.SSID == "" || !HashSSID(e.SSID, who.payload.Len).Equal(who.payload))
	})
	if len(hashed) > 0 && who.payload.Len >= leastHashBits {
		return hashed
	}
	return found
}

// Name gives each of the report's lamps its name, its place and its unique ID, as far as they are known.
func (m *Map) Name(r *report.Report) {
	for i := range r.Sources {
		s := &r.Sources[i]
		for j := range s.Lamps {
			if who, ok := identityOf(s, &s.Lamps[j]); ok {
				m.name(s, &s.Lamps[j], who)
			}
		}
	}
}

func note(s *report.Source, text string) {
	if !slices.Contains(s.Notes, text) {
		s.Notes = append(slices.Clip(s.Notes), text)
	}
}

// name lets a surveyed place in the map override the one that a lamp sends.
func (m *Map) name(s *report.Source, lamp *report.Lamp, who identity) {
	found, entry := m.lookUp(who), Entry{Unsurveyed: true}
	_, onVehicle := who.vehicle()
	switch {
	case len(found) == 1:
		entry = found[0]
	case len(found) > 1:
		note(s, fmt.Sprintf("ID %s is on lines %d and %d of the map: --bssid or --ssid tells which is meant", who.id, found[0].Line, found[1].Line))
	case len(m.Entries) > 0 && who.ownPlace() == nil:
		note(s, fmt.Sprintf("ID %.40s is not in the map", who.id))
	}
	if lamp.Name = entry.Name; !entry.Unsurveyed {
		lamp.Place = &entry.Place
	} else if own := who.ownPlace(); own != nil && !onVehicle {
		lamp.Place, own.Name = own, entry.Name
	}
	switch network := cmp.Or(entry.BSSID, m.BSSID, entry.SSID, m.SSID); {
	case entry.IP != "" || who.payload.Len == 128:
		lamp.UniqueID = who.ip
	case network != "":
		lamp.UniqueID = network + "/" + who.id
	}
}
