//go:build linux

package endtoend

import (
	"debug/elf"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func shell(t *testing.T, folder, script string) *process {
	// No setting of the make or the git around this test may reach the ones within it.
	p := command(t, "sh", "-ec", script).in(folder)
	p.Env = slices.DeleteFunc(p.Env, regexp.MustCompile(`^(MAKE\w*|PREFIX|DESTDIR|SUDO_USER|GIT_\w*)=`).MatchString)
	return p.with("GIT_CONFIG_GLOBAL=/dev/null", "GIT_CONFIG_NOSYSTEM=1")
}

// clone commits the working tree to a new repository, and clones that by its URL.
func clone(t *testing.T) (home string) {
	home = t.TempDir()
	shell(t, home, `mkdir origin
		tar -c -C "$TREE" --exclude=./.git --exclude=./bin --exclude=./build --exclude=./dist . | tar -x --no-same-owner -C origin
		git -C origin init -q
		git -C origin add -A
		git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm test
		git clone -q "file://$PWD/origin" clone`).with("TREE=" + Must(filepath.Abs(root))(t)).ends(0)
	return home
}

func filesIn(t *testing.T, folder string) (names []string) {
	check(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

// works demands every program with its page, its completion and its version, and decodes a clip far from any checkout.
func works(t *testing.T, prefix, version string) {
	t.Helper()
	for _, source := range Must(filepath.Glob(root + "/cmd/occ*"))(t) {
		name := filepath.Base(source)
		command(t, prefix+"/bin/"+name, "--version").ends(0, name+" version "+version+"\n")
		shell(t, prefix+"/share", "gzip -dcf man/man1/"+name+".1*; cat zsh/*/_"+name+" fish/*/"+name+".fish; bash -c '. bash-completion/completions/"+name+"; complete -p'").
			ends(0, ".TH "+name+" 1", "#compdef "+name, "complete -c "+name, "-F _"+name+" "+name)
	}
	shell(t, prefix+"/share/doc/occkit", "cat LICENSE THIRD-PARTY-NOTICES").ends(0, "Apache License", "riverqueue/river@", "Mozilla Public License", "uplot: LICENSE")
	shell(t, t.TempDir(), `occsynth film --mode ufsook --id 5e --payload b --camera width=160 --camera height=120 --camera seconds=5 --place size=11 --out clip.mp4
		occlabel clip.mp4 --format coco --out labels
		occdecode batch clip.mp4 --out results
		cat results/reports/*`).with("PATH="+prefix+"/bin:"+os.Getenv("PATH")).ends(0, `"status":"ok"`, `"id":"5e"`, `"version":"`+version+`"`)
}

func TestInstallAndDebFromAClone(t *testing.T) {
	t.Parallel()
	home := clone(t)
	checkout, prefix := home+"/clone", home+"/my programs"
	commit := strings.TrimSpace(shell(t, checkout, "git rev-parse --short=12 HEAD").ends(0).output())
	version := strings.TrimSpace(shell(t, checkout, "scripts/version.sh").ends(0, "+git", commit+"\n").output())
	_, noDpkg := exec.LookPath("dpkg-deb")
	targets := "install deb"
	if noDpkg != nil {
		targets = "install"
	}
	shell(t, checkout, `umask 077; make `+targets+` PREFIX="$TO"; test -z "$(git status --porcelain)"`).with("TO=" + prefix).ends(0)

	// Staging, as under sudo, needs no Go and leaves what is not ours.
	theirs := put(t, home+"/stage/opt/occ/bin/occult", nil)
	shell(t, checkout, "make install DESTDIR=../stage PREFIX=/opt/occ").with("SUDO_USER=someone", "GOROOT=/nonexistent").ends(0)
	if staged, installed := filesIn(t, home+"/stage/opt/occ"), filesIn(t, prefix); len(staged) != len(installed)+1 {
		t.Errorf("%d files are staged and %d installed", len(staged)-1, len(installed))
	}
	shell(t, checkout, "make uninstall DESTDIR=../stage PREFIX=/opt/occ").ends(0)
	if left := filesIn(t, home+"/stage"); len(left) != 1 || !strings.HasSuffix(theirs, left[0]) {
		t.Errorf("uninstalling left %v", left)
	}

	shell(t, checkout, `git tag "v$(scripts/version.sh | cut -d+ -f1)"; scripts/version.sh | grep -v +; echo >>README.md; scripts/version.sh`).ends(0, ".edited")
	shell(t, home, "mv clone/dist . || true; rm -rf clone origin").ends(0)
	works(t, prefix, version)
	if noDpkg != nil {
		t.Skip("the package needs dpkg-deb")
	}
	shell(t, home, "dpkg-deb -f dist/*.deb; dpkg-deb -R dist/*.deb unpacked; cd unpacked; md5sum --quiet -c DEBIAN/md5sums; ! find usr ! -perm -o=r | grep .").
		ends(0, "Version: "+version+"\n", "Depends: ffmpeg (>= ")
	works(t, home+"/unpacked/usr", version)
	// A library that a program needed would be a dependency that the package does not declare.
	for _, path := range Must(filepath.Glob(home + "/unpacked/usr/bin/*"))(t) {
		program := Must(elf.Open(path))(t)
		if libraries, _ := program.ImportedLibraries(); len(libraries) > 0 {
			t.Errorf("%s needs %v", path, libraries)
		}
		check(t, program.Close())
	}
}

// onlyTools makes a PATH that has the named tools of the system, and stand-ins that are lines of shell.
func onlyTools(t *testing.T, names string, standIns map[string]string) string {
	folder := t.TempDir()
	for name := range strings.FieldsSeq(names) {
		check(t, os.Symlink(Must(exec.LookPath(name))(t), filepath.Join(folder, name)))
	}
	for name, line := range standIns {
		check(t, os.Chmod(put(t, filepath.Join(folder, name), []byte("#!/bin/sh\n"+line+"\n")), 0o755))
	}
	return "PATH=" + folder
}

func TestAMissingOrOldGoIsExplained(t *testing.T) {
	t.Parallel()
	const tools = "make dirname sed sort head"
	command(t, root+"/scripts/need-go.sh").with(onlyTools(t, tools, nil)).ends(1, "occkit needs Go 1.", "no go on the PATH")
	for _, target := range []string{"demo", "test"} {
		shell(t, Must(filepath.Abs(root))(t), "make "+target).with(onlyTools(t, tools, map[string]string{"go": "echo go1.19.8"})).ends(2, "occkit needs Go 1.", "is 1.19.8")
	}
	command(t, root+"/scripts/need-go.sh").with(onlyTools(t, tools, map[string]string{"go": "echo go1.100rc1"})).ends(0)
}

func TestOnlyMissingPackagesAreInstalled(t *testing.T) {
	t.Parallel()
	needs := []string{"tr:coreutils", "ffmpeg:ffmpeg", "ffprobe:ffmpeg", "/nonexistent/*/initdb,initdb:postgresql", "nothing,/bin/s[h]:dash"}
	command(t, root+"/scripts/need.sh", needs...).with(onlyTools(t, "id tr", nil)).ends(1, "please install: ffmpeg postgresql\n")
	command(t, root+"/scripts/need.sh", needs...).with(onlyTools(t, "id tr env", map[string]string{"apt-get": `echo "apt-get $*"`, "sudo": `exec "$@"`})).
		ends(0, "apt-get install", "=300 ffmpeg postgresql\n")
}
