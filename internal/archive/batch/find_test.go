package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// tree makes files, and links where there is an arrow, in a new working folder.
func tree(t *testing.T, entries ...string) string {
	home := t.TempDir()
	t.Chdir(home)
	for _, entry := range entries {
		name, target, isLink := strings.Cut(entry, " -> ")
		err := os.MkdirAll(filepath.Dir(name), 0o755)
		if err == nil && isLink {
			err = os.Symlink(target, name)
		} else if err == nil {
			err = os.WriteFile(name, nil, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return home
}

func (f Found) below(home string) string {
	var names []string
	for _, in := range f.Inputs {
		names = append(names, strings.TrimPrefix(in.Path, home+"/"))
	}
	return strings.Join(names, " ")
}

func TestFindGivesEachFileOnce(t *testing.T) {
	home := tree(t, "in/a/x.mp4", "in/b/x.mp4", "in/b/Y.MOV", "in/b/notes.txt", "in/b/._x.mp4", "in/.trash/z.mp4", "in/[1].mp4", "in/1.mp4",
		"in/a/up -> ..", "in/a/self -> .", "in/0 -> b", "in/0.mp4 -> b/x.mp4", "in/far -> ../far", "far/f.jpg", "far/back -> ../in",
		"in/"+markName, "in/index.csv", "in/reports/r.png")
	for want, arguments := range map[string][]string{
		"in/1.mp4 in/[1].mp4 in/a/x.mp4 in/b/Y.MOV in/b/x.mp4 in/far/f.jpg": {"in", "in/", home + "/in/b", "in/b/x.mp4"},
		"in/a/x.mp4 in/b/x.mp4": {"in/[ab]/*.mp4"},
		"in/[1].mp4":            {"in/[1].mp4"},
		"in/b/notes.txt":        {"in/b/notes.txt"},
		"far/f.jpg":             {"in/far/../far/f.jpg"},
	} {
		if got := Must(Find(t.Context(), arguments, nil))(t).below(home); got != want {
			t.Errorf("%v gives %s, want %s", arguments, got, want)
		}
	}
	if others := Must(Find(t.Context(), []string{"in"}, nil))(t).Others; others != 3 {
		t.Errorf("%d files were left out, want 3", others)
	}
	if _, err := Find(t.Context(), []string{"in/*.avi"}, nil); err == nil {
		t.Error("a glob that matches nothing was taken")
	}
	if got := Must(Find(t.Context(), nil, []string{"gone.mp4"}))(t).below(home); got != "gone.mp4" {
		t.Errorf("a listed file that is missing gives %q", got)
	}
}

func TestAListReadsTheSameHoweverItWasSaved(t *testing.T) {
	tree(t)
	const list = "a b.mp4\nsub/灯.mov\nlast\n"
	wide := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		return Must(unicode.UTF16(order, bom).NewEncoder().String(list))(t)
	}
	for _, text := range []string{
		list, "\ufeff" + list, strings.ReplaceAll(list, "\n", "\r\n"), strings.ReplaceAll(list, "\n", "\r"), strings.ReplaceAll(list, "\n", "\x00"),
		wide(unicode.LittleEndian, unicode.UseBOM), wide(unicode.LittleEndian, unicode.IgnoreBOM), wide(unicode.BigEndian, unicode.UseBOM),
		"# Monday\n\n \"a b.mp4\" \nsub/灯.mov\t\n\nlast",
	} {
		if err := os.WriteFile("list", []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if got := Must(ReadList("list"))(t); !slices.Equal(got, []string{"a b.mp4", "sub/灯.mov", "last"}) {
			t.Errorf("%q gives %q", text, got)
		}
	}
}

func TestALineThatNamesAFileStands(t *testing.T) {
	for _, names := range [][]string{{"#1.mp4", " a.mp4 ", `"q"`, "9.41\u00a0AM.mov"}, {"B\xfcro.mp4"}, {"B\xfcro.mp4", "灯.mp4"}} {
		got, err := parseList([]byte(strings.Join(names, "\n")), func(name string) bool { return slices.Contains(names, name) })
		if err != nil || !slices.Equal(got, names) {
			t.Errorf("%q gives %q, %v", names, got, err)
		}
	}
}

func TestShardsPartTheFilesEvenlyCountedFromZeroOrOne(t *testing.T) {
	const files, parts = 7000, 7
	for first := range 2 {
		taken := make([]int, files)
		for i := first; i < first+parts; i++ {
			shard, share := Must(ParseShard(fmt.Sprintf("%d/%d", i, parts)))(t), 0
			for file := range files {
				if shard.Holds(Input{Path: fmt.Sprint("/mount", i), name: fmt.Sprintf("%d/video.mp4", file)}) {
					taken[file]++
					share++
				}
			}
			if share < 900 || share > 1100 {
				t.Errorf("shard %d has %d files", i, share)
			}
		}
		if slices.Min(taken) != 1 || slices.Max(taken) != 1 {
			t.Errorf("files are in %d to %d shards", slices.Min(taken), slices.Max(taken))
		}
	}
}

func FuzzParseList(f *testing.F) {
	f.Add([]byte("\ufeff# a\r\n\"b\"\n"))
	f.Add([]byte("a\x00b\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		names, _ := parseList(data, func(name string) bool { return len(name)%2 == 1 })
		if slices.ContainsFunc(names, func(name string) bool { return name == "" || strings.Contains(name, "\x00") }) {
			t.Errorf("got %q", names)
		}
	})
}

func FuzzParseShard(f *testing.F) {
	f.Add("3/16")
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := ParseShard(text); err == nil && s.index >= s.count {
			t.Errorf("got %+v", s)
		}
	})
}
