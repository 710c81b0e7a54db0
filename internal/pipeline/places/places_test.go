package places_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/report"
)

func TestAMapReadsTheSameInEveryDialect(t *testing.T) {
	for _, text := range []string{
		"id,x,y,z,name\n0a,1.5,-2,3,\"Hall, east\"\n",
		"Lamps of the hall\n\n;;;;\nID;X (m);Y (m);Z (m);Name\n0A;1,5;-2;3,0;Hall, east\n;;;;\n",
		"Name\tZ\tY\tX\tId\nHall, east\t3\t-2\t1.5\t0xa\n",
		"a, 1.5, -2, 3, \"Hall, east\"",
		"sep=,\nid,x,y,z,name,,\na,\"1,5\",-2,3,\"Hall, east\",,\n",
	} {
		entries, err := places.Parse("m", text)
		if err != nil || len(entries) != 1 || entries[0].ID != "a" || entries[0].Place != (report.Place{Name: "Hall, east", X: 1.5, Y: -2, Z: 3}) {
			t.Errorf("%q gives %+v, %v", text, entries, err)
		}
	}
}

// named gives the lamp of a report that has one good packet.
func named(m *places.Map, id string, payload codes.Value) report.Lamp {
	r := &report.Report{Sources: []report.Source{{Lamps: []report.Lamp{{}}, Packets: []report.Packet{{
		Status: report.OK, ID: id, IDBits: 8, Data: payload.Bytes, PayloadBits: payload.Len,
	}}}}}
	m.Name(r)
	return r.Sources[0].Lamps[0]
}

func TestALampMayHaveANameAndNoPlace(t *testing.T) {
	for _, text := range []string{"Name;ID\nDoor;A7\n", "id,x,y,z,name\nb1,1,2,3,Desk\na7,,,,Door\n"} {
		if lamp := named(&places.Map{Entries: Must(places.Parse("m", text))(t)}, "a7", codes.Value{}); lamp.Name != "Door" || lamp.Place != nil {
			t.Errorf("%q gives %+v", text, lamp)
		}
	}
}

func TestAnSSIDMakesAnIDUnique(t *testing.T) {
	entries := Must(places.Parse("m", "id,ssid,name\n4f,Shop,till\n4f,Mall Guest,lift\n"))(t)
	if lamp := named(&places.Map{Entries: entries, SSID: "Mall Guest"}, "4f", codes.Value{}); lamp.Name != "lift" || lamp.UniqueID != "Mall Guest/4f" {
		t.Errorf("by --ssid it is %+v", lamp)
	}
	sum := sha256.Sum256([]byte("Shop"))
	if lamp := named(&places.Map{Entries: entries}, "4f", codes.ValueOfBytes(sum[:1])); lamp.Name != "till" {
		t.Errorf("by its hash it is %+v", lamp)
	}
}

func TestWhatIsAmbiguousNamesItsLine(t *testing.T) {
	const header = "id,x,y,z,name\n"
	for text, want := range map[string]string{
		header + "a,1,5,2,3,hall": "m:2: it has 6 cells", header + "a,1,2,3\n\n0A,4,5,6": "m:4: lamp a is already on line 2",
		header + "1.00E+03,1,2,3": "m:2: the ID", header + "a,\"1,500\",2,3": "m:2: \"1,500\" could", header + "a,1,,3": "m:2: y is",
		"id,x,y,name\n": "m:1: the header", header: "lists no lamp", header + "a,1,2,3,\"open": "m:2:",
	} {
		if _, err := places.Parse("m", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestTheThreeWaysToMakeAnIDUnique(t *testing.T) {
	Slow(t)
	const shop, mall = "02:00:5e:10:00:01", "02:00:5e:10:00:02"
	entries := Must(places.Parse("m", "id,bssid,ip,x,y,z,name\n4f,"+shop+",,1,1,3,shop\n4f,"+mall+",,2,2,3,mall\n,,192.0.2.7,3,3,3,gate\n"))(t)
	for _, c := range []struct{ id, payload, bssid, want string }{
		{"4f", "", mall, "mall " + mall + "/4f"},
		{"4f", places.Hash(shop, 8).Hex(), "", "shop " + shop + "/4f"},
		{"", "c0000207", "", "gate 192.0.2.7"},
		{"4f", "", "", "ID 4f is on lines 2 and 3"},
	} {
		s := (&Case{Mode: "ufsook", ID: c.id, Payload: c.payload}).Scenario(t)
		source := Source(t, Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Map: &places.Map{Entries: entries, BSSID: c.bssid}}))(t).Report)
		got := strings.Join(source.Notes, "")
		if lamp := source.Lamps[0]; lamp.Place != nil {
			got = lamp.Place.Name + " " + lamp.UniqueID
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}

func TestASimulatedRoomGivesTheCameraTo5cm(t *testing.T) {
	Slow(t)
	const fov = 70
	s := (&Case{Mode: "ufsook", ID: "11", Camera: "width=1280 height=720 noise=2", Place: "size=12"}).Scenario(t)
	camera, turn := r3.Vec{X: 2.3, Y: 1.4, Z: 1.1}, r3.NewRotation(0.35, r3.Vec{X: 0.5, Y: -0.3, Z: 1})
	focal, first, m := 640/math.Tan(fov*math.Pi/360), s.Transmitters[0], &places.Map{FOV: fov}
	s.Transmitters = nil
	for i, lamp := range []r3.Vec{{X: 1.5, Y: 1.3, Z: 3.2}, {X: 3.3, Y: 0.9, Z: 3.2}, {X: 3.4, Y: 1.9, Z: 3.2}, {X: 1.6, Y: 2.3, Z: 3.2}} {
		v, sender := turn.Rotate(r3.Sub(lamp, camera)), first
		sender.ID, sender.Delay = Value(fmt.Sprint(i+1, "c")), 0.17*unit.Seconds(i)
		sender.Place = synth.Place{Size: 12, Centre: unit.Point{X: 640 + focal*v.X/v.Z, Y: 360 + focal*v.Y/v.Z}}
		s.Transmitters, m.Entries = append(s.Transmitters, sender), append(m.Entries, places.Entry{ID: sender.ID.Hex(), Place: report.Place{X: lamp.X, Y: lamp.Y, Z: lamp.Z}})
	}
	r := Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Map: m}))(t).Report
	if r.Camera == nil {
		t.Fatal(r.Warnings)
	}
	if off := r3.Norm(r3.Sub(camera, r3.Vec{X: r.Camera.X, Y: r.Camera.Y, Z: r.Camera.Z})); off > 0.05 || r.Camera.Error > 0.05 || off > 4*r.Camera.Error {
		t.Errorf("off by %.3f m: %+v", off, r.Camera)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("title\nid;x;y;z;bssid;ip\na;1,5;2;3;02-00-5E-10-00-01;::1\n")
	f.Fuzz(func(t *testing.T, text string) {
		if entries, err := places.Parse("m", text); (err == nil) == (len(entries) == 0) || err != nil && !strings.HasPrefix(err.Error(), "m:") {
			t.Errorf("%d entries, %v", len(entries), err)
		}
	})
}
