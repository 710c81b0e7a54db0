package batch

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/filelock"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/internal/signal/optics"
	"github.com/occkit/occkit/report"
)

// format1 is a copy of a folder that release 0.1.0 wrote.
func format1(t *testing.T) Folder {
	path := t.TempDir()
	if err := os.CopyFS(path, os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	return Folder(path)
}

func TestAFolderOfFormat1Opens(t *testing.T) {
	f := format1(t)
	r := Must(loadResult(Task{File: "/archive/hall.mp4", Out: f}.reportPath()))(t)
	want := pipeline.Options{
		Modes:    []decoders.ModeName{"ufsook"},
		Settings: []option.Setting{{Key: "id-bits", Value: "8", Origin: "profile"}, {Key: "duty", Value: "0.5", Origin: "profile"}},
		ROI:      unit.Box{W: 600, H: 300}, RowTime: Must(unit.ParseSeconds("20us"))(t), CaptureRate: 29.97, From: 0.1, To: 4.9, Explain: true,
		Map: &places.Map{BSSID: "02:00:5e:10:00:01", FOV: 60, Entries: []places.Entry{{ID: "a7", Place: report.Place{Name: "Hall", X: 1, Y: 2, Z: 3}, Line: 1}}},
	}
	if settings := Must(f.settings(r.Settings))(t); !reflect.DeepEqual(settings.options(), want) {
		t.Errorf("the settings are %+v", settings)
	}
	if _, digest, err := Prepare(string(f), SettingsOf(want, false)); err != nil || digest != r.Settings {
		t.Errorf("the same settings are now %s, not %s: %v", digest, r.Settings, err)
	}
	if err := f.WriteIndex(t.Context()); err != nil {
		t.Fatal(err)
	}
	index := string(Must(os.ReadFile(f.join(csvName)))(t))
	for _, row := range []string{"\n/archive/empty.mp4,failed,,0,0,0,0,0,bad-file,the file is empty,", "\n/archive/hall.mp4,nothing,unknown,2,0,0,143,1,"} {
		if !strings.Contains(index, row) {
			t.Errorf("no %q in\n%s", row, index)
		}
	}
}

// A new option that Settings lacked would be dropped by every batch, unnoticed.
func TestSettingsKnowEveryOption(t *testing.T) {
	const notForBatches = "Analyze Tone Series Progress Signals Follow Pipes Jobs seek"
	stored := Must(format1(t).settings("1f3abec1df740f63"))(t)
	stored.Detail, stored.AllLights, stored.Skim, stored.Lens, stored.Fields = true, true, true, &optics.Calibration{}, "x 8"
	for field, value := range reflect.ValueOf(stored.options()).Fields() {
		if value.IsZero() && !strings.Contains(notForBatches, field.Name) {
			t.Errorf("a batch drops the option %s", field.Name)
		}
	}
}

func TestTheIndexWaitsForItsTurn(t *testing.T) {
	f := format1(t)
	other := Must(os.OpenFile(f.join(markName), os.O_RDWR, 0))(t)
	if taken, _ := filelock.Try(other); !taken {
		t.Skip("this file system has no locks")
	}
	ended := make(chan error)
	go func() { ended <- f.WriteIndex(t.Context()) }()
	select {
	case err := <-ended:
		t.Fatalf("it did not wait: %v", err)
	case <-time.After(300 * time.Millisecond):
	}
	_ = other.Close()
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
}

func TestReportNamesAreDistinctAndSafe(t *testing.T) {
	seen := map[string]bool{}
	for _, file := range []string{"/a/x.mp4", "/b/x.mp4", "/a/X.mp4", "/a/.x.mp4", "/a/-x\n:%.mp4", "/a/\xff.mp4", "/a/\xfe.mp4", "/a/x" + strings.Repeat("灯", 84)} {
		name := reportName(file)
		if seen[strings.ToLower(name)] || len(name) > 143 || !utf8.ValidString(name) || strings.ContainsAny(name, "/\n:%") || strings.ContainsAny(name[:1], ".-") {
			t.Errorf("%q gives %q", file, name)
		}
		seen[strings.ToLower(name)] = true
	}
}

func TestTheCSVKeepsTextAsText(t *testing.T) {
	var out bytes.Buffer
	if err := writeCSV(&out, []Result{{File: "/a,\n\x1b.mp4", Error: "=1+1"}}); err != nil || !strings.Contains(out.String(), `"/a,\n\x1b.mp4"`) || !strings.Contains(out.String(), ",'=1+1,") {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func FuzzReadResult(f *testing.F) {
	for _, path := range Must(filepath.Glob("testdata/format1/reports/*"))(f) {
		f.Add(Must(os.ReadFile(path))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := readResult(bytes.NewReader(data)); err == nil {
			if _, err := json.Marshal(r); err != nil || r.Format != format {
				t.Errorf("%+v was taken, which cannot be indexed: %v", r, err)
			}
		}
	})
}
