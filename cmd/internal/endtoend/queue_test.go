//go:build linux

package endtoend

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/occkit/occkit/cmd/internal/endtoend/pgtest"
	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/archive/queue"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// cluster is an archive with a database.
type cluster struct {
	*archive
	db *pgtest.Server
}

func newCluster(t *testing.T) cluster { return cluster{newArchive(t), pgtest.Start(t)} }

// run also demands that nothing of the URL is ever printed.
func (c cluster) run(args ...string) *process {
	p := occdecode(c.t, args...).with("DATABASE_URL=" + c.db.URL)
	c.t.Cleanup(func() {
		for _, secret := range []string{c.db.Password, "tester", "127.0.0.1"} {
			if strings.Contains(p.output(), secret) {
				c.t.Errorf("%v printed %s:\n%s", args, secret, p.output())
			}
		}
	})
	return p
}

func (c cluster) add(flags ...string) *process {
	return c.run(append([]string{"queue", "add", c.in, "--out", c.out}, flags...)...)
}

func (c cluster) worker(flags ...string) *process {
	return c.run(append([]string{"worker", "--drain", "--lease", "10s", "--jobs", "1"}, flags...)...)
}

// stuckWorker has begun a file, and goes on with it when a file named "go" appears.
func (c cluster) stuckWorker(name string) *process {
	p := c.worker().with(c.faultyFFmpeg(`[ "$1" = -version ] || { touch ` + name + `; until [ -e go ]; do sleep 0.3; done; }`)).start()
	c.awaitFile(name)
	return p
}

func (c cluster) progress() queue.Progress {
	var s queue.Status
	check(c.t, json.Unmarshal(c.run("queue", "status", "--json").ends(0).stdout.Bytes(), &s))
	s.Folders[0].Out = strings.TrimPrefix(s.Folders[0].Out, c.out)
	return s.Folders[0]
}

func (c cluster) stands(want queue.Progress) {
	c.t.Helper()
	if got := c.progress(); got != want {
		c.t.Errorf("the queue has %+v, want %+v", got, want)
	}
}

func TestProofThreeWorkersOneKilledAndTheDatabaseRestarted(t *testing.T) {
	t.Parallel()
	n, c := size(20), newCluster(t)
	c.fill(n).good("B\xfcro: 100%.mp4", "3c")
	c.add().ends(0)
	c.stands(queue.Progress{Waiting: n + 1})
	victim, others := c.stuckWorker("victim"), []*process{c.worker().start(), c.worker().start()}
	await(t, "results", func() bool { return len(c.reportPaths()) >= n/5 })
	victim.kill()
	await(t, "more results", func() bool { return len(c.reportPaths()) >= n/2 })
	c.db.Stop()
	t.Logf("the database crashed with %d of %d done", len(c.reportPaths()), n+1)
	time.Sleep(3 * time.Second)
	c.db.Resume()
	for _, p := range others {
		p.ends(0, "database")
	}
	c.verify()
	c.stands(queue.Progress{Done: n + 1 - n/20, Failed: n / 20})

	local := *c.archive
	local.out += "-local"
	local.batch().ends(2)
	shared := c.index()
	for i, want := range local.index() {
		got := shared[i]
		if got.CPU = want.CPU; !reflect.DeepEqual(got, want) || !reflect.DeepEqual(c.read(filepath.Join(c.out, got.Report)), c.read(filepath.Join(local.out, want.Report))) {
			t.Errorf("%s differs from the local batch's", got.Report)
		}
	}
}

func TestOnlyADeadWorkersJobIsTakenOver(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.fill(2)
	c.add().ends(0)
	slow := c.stuckWorker("slow")
	c.stuckWorker("dead").kill()
	rescuer := c.worker("--jobs", "2").start()
	await(t, "the rescue", func() bool { return len(c.reportPaths()) > 0 })
	// The slow job is the older, so it would have been taken over too by now.
	await(t, "its end", func() bool { return c.progress().Done > 0 })
	c.stands(queue.Progress{Running: 1, Done: 1})
	put(t, filepath.Join(c.home, "go"), nil)
	slow.ends(0, "clip0.mp4: decoded")
	if rescuer.ends(0, "clip1.mp4: decoded", "waiting for jobs that other workers hold: 2, such as "+c.in); strings.Contains(rescuer.output(), "clip0.mp4: ") {
		t.Errorf("a living worker's job was taken:\n%s", rescuer.output())
	}
	c.verify()
}

func TestAFolderWhoseLastJobDiesGetsItsIndex(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.fill(2)
	c.add("--attempts", "1").ends(0)
	c.stuckWorker("dead").kill()
	c.want[filepath.Join(c.in, "day00/clip0.mp4")] = string(batch.Crashed)
	c.worker().ends(0, "clip0.mp4: attempt 1 of 1: crashed: its worker stopped")
	c.verify()
	c.stands(queue.Progress{Done: 1, GaveUp: 1})
	c.add().ends(0, "1 added")
}

func TestJobsOfANewerReleaseAreLeftAlone(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.fill(1)
	c.add().ends(0)
	db := Must(pgx.Connect(t.Context(), c.db.URL))(t)
	defer db.Close(t.Context())
	Must(db.Exec(t.Context(), `INSERT INTO occkit.river_job (kind, args, state, max_attempts, attempt, attempted_at)
		VALUES ('decode_v9', '{}', 'running', 3, 1, now() - interval '1 day'), ('decode_v9', '{}', 'available', 3, 0, NULL)`))(t)
	// Taking over a dead worker's job shows that the rescue has run.
	c.stuckWorker("dead").kill()
	c.worker().ends(0, "left for a newer worker: 2")
	c.verify()
	var states string
	check(t, db.QueryRow(t.Context(), `SELECT string_agg(state::text, ' ' ORDER BY id) FROM occkit.river_job WHERE kind = 'decode_v9'`).Scan(&states))
	if c.run("queue", "status").ends(0); states != "running available" {
		t.Errorf("they are now %s", states)
	}
}

func TestTheQueueWorksBehindAPooler(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.db.URL = c.db.Pooled()
	c.fill(4)
	// More machines start at once than the pooler has connections.
	for _, p := range []*process{c.add().start(), c.add().start(), c.add().start()} {
		p.ends(0)
	}
	for _, p := range []*process{c.worker().start(), c.worker().start()} {
		if strings.Contains(p.ends(0).output(), "database") {
			t.Errorf("a worker had trouble:\n%s", p.output())
		}
	}
	c.verify()
	c.stands(queue.Progress{Done: 3, Failed: 1})
}

func TestAddingTwiceMakesOneJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.fill(4)
	// Both meet a database that has no tables yet.
	first, second := c.add().start(), c.add().start()
	if both := first.ends(0).output() + second.ends(0).output(); !strings.Contains(both, "4 added, 0 already queued") || !strings.Contains(both, "0 added, 4 already queued") {
		t.Errorf("got %s", both)
	}
	c.worker("--jobs", "2").ends(0)
	c.verify()
	c.add().ends(0, "0 added, 0 already queued, 4 already done")
	c.good("day00/clip3.mp4", "d1")
	check(t, os.Remove(c.reportPaths()[0]))
	c.add("--json").ends(0, `"added":2`)
	c.worker().ends(0)
	c.verify()
	c.stands(queue.Progress{Done: 4})
	c.batch().ends(0, "done before: 4")
}

func TestPassingFaultsAreRetriedAndBadFilesAreNot(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.good("once.mp4", "a7")
	c.bad("bad.mp4", []byte("dear diary"))
	gone := c.good("gone.mp4", "3c")
	c.add("--attempts", "2").ends(0)
	check(t, os.Rename(gone, gone+".away"))
	c.want[gone] = string(batch.Unreadable)
	w := c.worker().with(c.faultyFFmpeg(`[ "$1" = -version ] || [ -e tried ] || { touch tried; kill -9 $$; }`)).
		ends(0, "once.mp4: attempt 1 of 2: crashed", "once.mp4: decoded", "gone.mp4: attempt 2 of 2: unreadable")
	if strings.Count(w.output(), "bad.mp4") != 1 {
		t.Errorf("the bad file was not tried just once:\n%s", w.output())
	}
	c.verify()
	c.stands(queue.Progress{Done: 1, Failed: 1, GaveUp: 1})
	c.run("queue", "status").ends(0, "gone.mp4: unreadable: no such file", "bad.mp4: bad-file: ")
	check(t, os.Rename(gone+".away", gone))
	c.add().ends(0, "1 added")
}

func TestAWorkerThatLacksTheStorageBlamesNoFile(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.fill(1)
	c.add("--attempts", "1").ends(0)
	check(t, os.Rename(c.out, c.out+".away"))
	c.worker().ends(0, "attempt 1 of 1: open "+c.out+"/settings/")
	c.stands(queue.Progress{GaveUp: 1})
	if _, err := os.Stat(c.out); err == nil {
		t.Error("the worker made a folder of its own")
	}
}

func TestAStoppedWorkerHandsItsJobBack(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.fill(1)
	c.add("--attempts", "1").ends(0)
	c.worker().with("PATH="+c.home).ends(2, "install ffmpeg")
	w := c.stuckWorker("begun")
	check(t, w.Process.Signal(syscall.SIGTERM))
	w.ends(0)
	c.stands(queue.Progress{Waiting: 1})
	c.worker().ends(0)
	c.verify()
}

func TestTheURLIsNeverPrinted(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	changed := func(old, with string) string { return strings.Replace(c.db.URL, old, with, 1) }
	for want, url := range map[string]string{
		"password is wrong":        changed("@", "x@"),
		"no database of that name": changed("/postgres?", "/"+c.db.Password+"?"),
		"URL is unreadable":        changed("sslmode=disable", "sslmode="+c.db.Password),
		"check sslmode":            changed("=disable", "=require"),
	} {
		c.run("queue", "status", "--database-url", url).ends(2, want)
	}
	c.run("queue", "add", c.db.URL, "--out", c.out).ends(2, "name the database")
	c.run("worker", "--databse-url="+c.db.URL).ends(2, `the nearest is "database-url"`)
	c.run("worker", "--help").ends(0, "DATABASE_URL")
	occdecode(t, "queue", "status").ends(2, "name the database")

	c.fill(1)
	c.add().ends(0)
	c.worker().with(c.faultyFFmpeg(`[ "$1" = -version ] || env >environment`)).ends(0)
	if strings.Contains(string(Must(os.ReadFile(filepath.Join(c.home, "environment")))(t)), c.db.Password) {
		t.Error("ffmpeg was given the URL")
	}
	c.db.Stop()
	c.worker().ends(2, "connection refused")
}
