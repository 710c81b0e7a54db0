//go:build linux

package endtoend

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

var full = flag.Bool("full", false, "run the proofs at their full size")

// size is the number of files in a proof.
func size(quick int) int {
	if *full {
		return 1000
	}
	return quick
}

const root = "../../.."

// scratch holds what all tests share. Anyone may read it, since some tests run as another user.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "occkit-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	if err := os.Chmod(scratch, 0o755); err != nil {
		panic(err)
	}
	// The database of whoever runs the tests is out of bounds.
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); name == "DATABASE_URL" || strings.HasPrefix(name, "PG") {
			_ = os.Unsetenv(name)
		}
	}
	// Several tests spend most of their time waiting for a lease to end.
	_ = flag.Set("test.parallel", "5")
	m.Run()
}

// build gives the folder that has the three programs.
var build = sync.OnceValues(func() (string, error) {
	// Looking at the sources makes go test forget a cached result when they change.
	for _, folder := range []string{"cmd", "internal", "extract", "decoders"} {
		_ = filepath.WalkDir(filepath.Join(root, folder), func(string, fs.DirEntry, error) error { return nil })
	}
	path := filepath.Join(scratch, "bin")
	if out, err := exec.Command("go", "build", "-ldflags=-s", "-o", path+"/", root+"/cmd/occ...").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

// process is a program in a session of its own, by which all that it starts can be found.
type process struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr bytes.Buffer
}

func command(t *testing.T, program string, args ...string) *process {
	Slow(t)
	ctx, cancel := context.WithTimeout(t.Context(), patience())
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, program, args...), t: t}
	p.Stdout, p.Stderr, p.Env = &p.stdout, &p.stderr, os.Environ()
	p.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
	return p
}

func programs(t *testing.T) string {
	Slow(t)
	return Must(build())(t)
}

func program(t *testing.T, name string) string { return filepath.Join(programs(t), name) }

func occdecode(t *testing.T, args ...string) *process {
	return command(t, program(t, "occdecode"), args...)
}

// patience only ends a test that hangs.
func patience() time.Duration {
	if *full {
		return time.Hour
	}
	return 10 * time.Minute
}

func (p *process) with(variables ...string) *process {
	p.Env = append(p.Env, variables...)
	return p
}

func (p *process) in(folder string) *process {
	p.Dir = folder
	return p.with("PWD=" + folder)
}

// unprivileged keeps root from reading what permissions forbid.
func (p *process) unprivileged() *process {
	const nobody = 65534
	if os.Geteuid() == 0 {
		p.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	return p
}

func (p *process) start() *process {
	p.t.Helper()
	check(p.t, p.Start())
	p.t.Cleanup(func() { _ = p.Wait() })
	return p
}

// ends runs the process to its end, and demands that status, those texts in its output, and no survivors.
func (p *process) ends(status int, texts ...string) *process {
	p.t.Helper()
	if p.Process == nil {
		p.start()
	}
	_ = p.Wait()
	if p.ProcessState.ExitCode() != status || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(p.output(), text) }) {
		p.t.Fatalf("%.300q: %v, want %d and %q in:\n%.4000s", p.Args[1:], p.ProcessState, status, texts, p.output())
	}
	await(p.t, "the end of all that it started", func() bool { return !sessionLives(p.Process.Pid) })
	return p
}

func (p *process) output() string { return p.stdout.String() + p.stderr.String() }

func (p *process) kill() {
	p.t.Helper()
	check(p.t, p.Process.Kill())
	p.ends(-1)
}

// The places of fields in /proc/PID/stat, after the name.
const stateField, parentField, sessionField = 0, 1, 3

func anyProcess(matches func(fields []string) bool) bool {
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	return slices.ContainsFunc(paths, func(path string) bool {
		stat, _ := os.ReadFile(path)
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		return len(fields) > sessionField && matches(fields)
	})
}

func sessionLives(id int) bool {
	return anyProcess(func(fields []string) bool {
		return fields[sessionField] == strconv.Itoa(id) && fields[stateField] != "Z"
	})
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(patience()); !holds(); time.Sleep(30 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
