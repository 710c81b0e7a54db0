//go:build linux

package endtoend

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/occkit/occkit/internal/archive/queue"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// released holds what commit 292db8f offered and wrote, with the recordings that it read. It must never be edited.
const released = "testdata/292db8f"

// releasedHome is the folder in which the stored batch and job were made.
const releasedHome = "/archive"

func storedText(t *testing.T, name string) string {
	return string(Must(os.ReadFile(filepath.Join(released, name)))(t))
}

func TestAllThatTheReleaseOfferedIsStillOffered(t *testing.T) {
	t.Parallel()
	now := slices.Collect(strings.Lines(command(t, root+"/scripts/offered.sh", programs(t)).ends(0).stdout.String()))
	for line := range strings.Lines(storedText(t, "offered.txt")) {
		if !slices.Contains(now, line) {
			t.Errorf("lost: %s", line)
		}
	}
}

func TestTheReleasesReportOpensWhole(t *testing.T) {
	t.Parallel()
	stored := storedText(t, "report.json")
	var rewritten bytes.Buffer
	check(t, Must(report.Read(strings.NewReader(stored)))(t).WriteJSON(&rewritten))
	var want, got map[string]any
	check(t, json.Unmarshal([]byte(stored), &want))
	if check(t, json.Unmarshal(rewritten.Bytes(), &got)); !reflect.DeepEqual(got, want) {
		t.Errorf("read and written again, it is\n%.2000s", &rewritten)
	}
	out := filepath.Join(t.TempDir(), "labels")
	command(t, program(t, "occlabel"), released+"/hall.mp4", "--report", released+"/report.json", "--format", "mot", "--out", out).ends(0)
	if boxes := Must(os.ReadFile(filepath.Join(out, "gt/gt.txt")))(t); bytes.Count(boxes, []byte("\n")) != 150 {
		t.Errorf("the 150 frames have these labels:\n%s", boxes)
	}
}

func TestTheReleasesProfilesAndMapStillDecode(t *testing.T) {
	t.Parallel()
	folder := Must(filepath.Abs(released))(t)
	occdecode(t, "--json", "--profile", "ook.toml", "lamp.jpg").in(folder).ends(0, `"mode":"ook"`, `"payload":"5","payload_bits":3`)
	occdecode(t, "--json", "--profile", "fsk.toml", "tones.mp4").in(folder).ends(0, `"check":"crc8"`, `"payload":"c4"`)
	occdecode(t, "--json", "--map", "lamps.csv", "hall.mp4").in(folder).ends(0, `"place":{"name":"Entrance","x":1.5,"y":0.8,"z":2.7}`)
}

// withReleasedBatch copies the stored batch's folder, and puts one more recording beside it.
func (a *archive) withReleasedBatch(name string) {
	check(a.t, os.CopyFS(a.out, os.DirFS(released+"/batch")))
	put(a.t, filepath.Join(a.in, name), []byte(storedText(a.t, "hall.mp4")))
}

// keepsReleasedRows demands that the index was made again, with the stored rows as they were and a row for the new file.
func (a *archive) keepsReleasedRows(name string) {
	a.t.Helper()
	for _, index := range []string{"index.csv", "index.jsonl"} {
		now := string(Must(os.ReadFile(filepath.Join(a.out, index)))(a.t))
		for row := range strings.Lines(storedText(a.t, "batch/"+index)) {
			if !strings.Contains(now, row) {
				a.t.Errorf("%s has lost %s", index, row)
			}
		}
		if !strings.Contains(now, filepath.Join(a.in, name)) {
			a.t.Errorf("%s lacks %s:\n%s", index, name, now)
		}
	}
}

func TestTheReleasesBatchGoesOn(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	a.withReleasedBatch("later.mp4")
	a.batch("--map", released+"/lamps.csv", "--payloads").ends(0)
	a.keepsReleasedRows("later.mp4")
	if settings := Must(os.ReadDir(a.out + "/settings"))(t); len(settings) != 1 {
		t.Errorf("the same flags now give other settings: %v", settings)
	}
}

func TestTheReleasesQueuedJobIsDone(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.withReleasedBatch("queued.mp4")
	c.run("queue", "status").ends(0)
	db := Must(pgx.Connect(t.Context(), c.db.URL))(t)
	defer db.Close(t.Context())
	row := strings.ReplaceAll(storedText(t, "job.json"), releasedHome, c.home)
	Must(db.Exec(t.Context(), `INSERT INTO occkit.river_job SELECT * FROM json_populate_record(NULL::occkit.river_job, $1)`, row))(t)
	// The job is due now, whatever this machine's clock says, and a failure must not wait for retries.
	Must(db.Exec(t.Context(), `UPDATE occkit.river_job SET scheduled_at = now(), max_attempts = 1`))(t)
	c.worker().ends(0, "queued.mp4: decoded")
	c.stands(queue.Progress{Done: 1})
	c.keepsReleasedRows("queued.mp4")
}
