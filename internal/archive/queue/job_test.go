package queue

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/occkit/occkit/internal/archive/batch"
)

// storedJob is the arguments of a job that release 0.1.0 queued.
const storedJob = `{"file":"/in/B%FCro%20100%25.mp4","out":"/out","settings":"3f0a99256beeb89a",` +
	`"stamp":{"size":28631,"modified":"2026-01-02T03:04:05.000000006Z"},"limit":14400}`

func TestAJobOfVersion1Opens(t *testing.T) {
	var args jobArgs
	want := batch.Task{File: "/in/B\xfcro 100%.mp4", Out: "/out", Settings: "3f0a99256beeb89a", Limit: 4 * time.Hour}
	if err := json.Unmarshal([]byte(storedJob), &args); err != nil || args.task() != want || args.Kind() != "decode_v1" {
		t.Errorf("got %+v, %v", args.task(), err)
	}
	// The text decides whether a job that is added now is the same job.
	if text, err := json.Marshal(args); err != nil || string(text) != storedJob {
		t.Errorf("it is now stored as %s, %v", text, err)
	}
}

func FuzzPath(f *testing.F) {
	f.Add("/a%2F\xff\x00 +灯")
	f.Fuzz(func(t *testing.T, name string) {
		var got path
		text, _ := json.Marshal(path(name))
		if err := json.Unmarshal(text, &got); err != nil || got != path(name) {
			t.Errorf("%q comes back as %q, %v", name, got, err)
		}
	})
}
