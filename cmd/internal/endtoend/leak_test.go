//go:build linux

package endtoend

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"go.uber.org/goleak"

	"github.com/occkit/occkit/internal/base/unit"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
)

// This test is not parallel, so that all it counts is its own. It leaves the decoder by each way there is.
func TestProofNothingLeaksOverManyFiles(t *testing.T) {
	a := newArchive(t)
	good, still := a.good("a.mp4", "a7"), Must(os.ReadFile(root+"/samples/ook.jpg"))(t)
	pictures := filepath.Dir(put(t, a.in+"/pictures/1.jpg", still))
	put(t, pictures+"/2.jpg", still)
	var interrupt context.CancelFunc
	ways := []struct {
		path    string
		options pipeline.Options
		fails   bool
	}{
		{path: good},
		{path: good, options: pipeline.Options{To: 0.5}},
		{path: good, options: pipeline.Options{Progress: func(int, int) { interrupt() }}, fails: true},
		{path: good, options: pipeline.Options{Progress: func(int, int) { panic("a fault") }}, fails: true},
		{path: good, options: pipeline.Options{ROI: unit.Box{X: 5000, W: 9, H: 9}}, fails: true},
		{path: pictures + "/1.jpg"},
		{path: pictures},
		{path: put(t, a.in+"/bad.mp4", []byte("dear diary")), fails: true},
	}
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	decode := func(count int) (descriptors int, heap int64) {
		for i := range count {
			way := ways[i%len(ways)]
			// A context that stays open hides no leak by ending it.
			ctx, cancel := context.WithCancel(t.Context())
			t.Cleanup(cancel)
			interrupt = cancel
			if _, err := pipeline.Run(ctx, way.path, way.options); (err != nil) != way.fails {
				t.Fatalf("file %d: %v", i, err)
			}
		}
		// Descriptors come first, since collecting closes those that were lost.
		descriptors = len(Must(os.ReadDir("/proc/self/fd"))(t))
		var memory runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&memory)
		return descriptors, int64(memory.HeapAlloc)
	}
	goroutines := goleak.IgnoreCurrent()
	descriptors, heap := decode(len(ways))
	n := size(len(ways))
	descriptorsAfter, heapAfter := decode(n)
	t.Logf("over %d files, descriptors went from %d to %d and the heap from %d to %d KiB", n, descriptors, descriptorsAfter, heap>>10, heapAfter>>10)
	if descriptorsAfter > descriptors || heapAfter > heap+2<<20 {
		t.Error("that is a leak")
	}
	goleak.VerifyNone(t, goroutines)
	if anyProcess(func(fields []string) bool { return fields[parentField] == strconv.Itoa(os.Getpid()) }) {
		t.Error("a process is still running, or was not waited for")
	}
	if left := Must(os.ReadDir(temporary))(t); len(left) > 0 {
		t.Errorf("temporary files were left: %v", left)
	}
}
