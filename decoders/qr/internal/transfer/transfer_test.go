package transfer

import (
	"bytes"
	"compress/flate"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/occkit/occkit/internal/base/seeded"
)

func join(t interface{ Fatalf(string, ...any) }, symbols ...string) *File {
	var f *File
	for _, symbol := range symbols {
		p, ok := Parse([]byte(symbol))
		if !ok {
			t.Fatalf("%q is no part", symbol)
		}
		if f == nil {
			f = &File{Header: p.Header}
		}
		f.Add(p)
	}
	return f
}

// The parts are test vectors that Blockchain Commons publishes with its reference library.
var publishedParts = []string{
	"ur:bytes/4-9/lpaaascfadaxcywenbpljkhdcasotkhemthydawydtaxneurlkosgwcekonertkbrlwmplssjtammdplolsbrdzcrtas",
	"ur:bytes/5-9/lpahascfadaxcywenbpljkhdcatbbdfmssrkzmcwnezelennjpfzbgmuktrhtejscktelgfpdlrkfyfwdajldejokbwf",
	"ur:bytes/6-9/lpamascfadaxcywenbpljkhdcackjlhkhybssklbwefectpfnbbectrljectpavyrolkzczcpkmwidmwoxkilghdsowp",
	"ur:bytes/7-9/lpatascfadaxcywenbpljkhdcavszmwnjkwtclrtvaynhpahrtoxmwvwatmedibkaegdosftvandiodagdhthtrlnnhy",
	"ur:bytes/8-9/lpayascfadaxcywenbpljkhdcadmsponkkbbhgsoltjntegepmttmoonftnbuoiyrehfrtsabzsttorodklubbuyaetk",
	"ur:bytes/10-9/lpbkascfadaxcywenbpljkhdcahkadaemejtswhhylkepmykhhtsytsnoyoyaxaedsuttydmmhhpktpmsrjtwdkiplzs",
	"ur:bytes/11-9/lpbdascfadaxcywenbpljkhdcahelbknlkuejnbadmssfhfrdpsbiegecpasvssovlgeykssjykklronvsjkvetiiapk",
	"ur:bytes/12-9/lpbnascfadaxcywenbpljkhdcarllaluzmdmgstospeyiefmwejlwtpedamktksrvlcygmzemovovllarodtmtbnptrs",
	"ur:bytes/13-9/lpbtascfadaxcywenbpljkhdcamtkgtpknghchchyketwsvwgwfdhpgmgtylctotzopdrpayoschcmhplffziachrfgd",
	"ur:bytes/14-9/lpbaascfadaxcywenbpljkhdcapazewnvonnvdnsbyleynwtnsjkjndeoldydkbkdslgjkbbkortbelomueekgvstegt",
	"ur:bytes/15-9/lpbsascfadaxcywenbpljkhdcaynmhpddpzmversbdqdfyrehnqzlugmjzmnmtwmrouohtstgsbsahpawkditkckynwt",
	"ur:bytes/16-9/lpbeascfadaxcywenbpljkhdcawygekobamwtlihsnpalnsghenskkiynthdzotsimtojetprsttmukirlrsbtamjtpd",
	"ur:bytes/17-9/lpbyascfadaxcywenbpljkhdcamklgftaxykpewyrtqzhydntpnytyisincxmhtbceaykolduortotiaiaiafhiaoyce",
}

func TestPublishedFountainPartsStandInForLostFragments(t *testing.T) {
	if f := join(t, publishedParts[:5]...); !slices.Equal(f.Missing(), []int{1, 2, 3, 9}) || f.Lacking() != 4 {
		t.Errorf("%v are missing, and it lacks %d", f.Missing(), f.Lacking())
	}
	f := join(t, publishedParts...)
	if f.Lacking() > 0 {
		t.Fatalf("%v are missing", f.Missing())
	}
	data, err := f.Open(1 << 20)
	if err != nil || len(data) != 259 || !strings.HasPrefix(hex.EncodeToString(data), "590100916ec65cf77cadf55c") {
		t.Errorf("%x: %v", data, err)
	}
}

func deflated(t *testing.T, data []byte) string {
	var out bytes.Buffer
	w, _ := flate.NewWriter(&out, flate.BestCompression)
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return unpadded.EncodeToString(out.Bytes())
}

func TestBBQr(t *testing.T) {
	const limit = 1000
	for name, c := range map[string]struct {
		symbols     []string
		want, fault string
	}{
		"hex, out of order":  {symbols: []string{"B$HU020121", "B$HU02006869"}, want: "hi!"},
		"base32":             {symbols: []string{"B$2U0200MZXW6YTB", "B$2U0201OI"}, want: "foobar"},
		"deflated":           {symbols: []string{"B$ZU0100" + deflated(t, make([]byte, limit))}, want: string(make([]byte, limit))},
		"too large":          {symbols: []string{"B$ZU0100" + deflated(t, make([]byte, limit+1))}, fault: "limit"},
		"not deflated":       {symbols: []string{"B$ZU0100MZXW6YTB"}, fault: "do not inflate"},
		"parts of two files": {symbols: []string{"B$HU03006869", "B$HU030168", "B$HU030221"}, fault: "different files"},
	} {
		data, err := join(t, c.symbols...).Open(limit)
		if string(data) != c.want || (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%s gives %q and %v", name, data, err)
		}
	}
	for _, symbol := range []string{"B$HU020221", "B$HU000021", "B$HU01002", "B$XU010021", "B$HU0100", "UR:BYTES/AEAEAEAEAE"} {
		if _, ok := Parse([]byte(symbol)); ok {
			t.Errorf("%q passes for a part", symbol)
		}
	}
}

func TestWhatIsCutIsJoinedInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		file, most := rapid.SliceOfN(rapid.Byte(), 1, 400).Draw(t, "file"), rapid.IntRange(75, 300).Draw(t, "most")
		parts, err := rapid.SampledFrom([]func([]byte, int) ([][]byte, error){CutBBQr, CutUR}).Draw(t, "scheme")(file, most)
		if err != nil {
			t.Fatal(err)
		}
		var symbols []string
		for _, part := range rapid.Permutation(parts).Draw(t, "order") {
			if symbols = append(symbols, string(part)); len(part) > most {
				t.Fatalf("a part has %d characters", len(part))
			}
		}
		if data, err := join(t, symbols...).Open(len(file)); err != nil || !bytes.Equal(data, file) {
			t.Fatalf("%x: %v", data, err)
		}
	})
}

func FuzzParts(f *testing.F) {
	f.Add(strings.Join(publishedParts, " "))
	f.Add("B$2U0200MZXW6YTB B$2U0201OI B$ZU0100MZXW6YTB")
	f.Fuzz(func(t *testing.T, symbols string) {
		const limit = 1 << 16
		files := map[Header]*File{}
		for symbol := range strings.FieldsSeq(symbols) {
			p, ok := Parse([]byte(symbol))
			if !ok {
				continue
			}
			if files[p.Header] == nil {
				files[p.Header] = &File{Header: p.Header}
			}
			file := files[p.Header]
			if file.Add(p); (file.Lacking() == 0) != (len(file.Missing()) == 0) {
				t.Fatalf("it lacks %d, and %v are missing", file.Lacking(), file.Missing())
			}
			if file.Lacking() > 0 {
				continue
			}
			if data, _ := file.Open(limit); len(data) > max(limit, len(symbols)*p.Count) {
				t.Fatalf("%d bytes came out", len(data))
			}
		}
	})
}
