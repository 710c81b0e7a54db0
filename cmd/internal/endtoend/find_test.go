//go:build linux

package endtoend

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestFindAnswersFromABatch(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	put(t, home+"/plain.mp4", clip(t, "a7"))
	put(t, home+"/in/other.mp4", clip(t, "5e"))
	put(t, home+"/lamps.csv", []byte("a7,1,2,3,=Door\n"))
	withPrograms(t, home, `ffmpeg -v error -i plain.mp4 -c copy -metadata creation_time=2026-03-31T18:30:00Z -metadata location=+48.5-002.25/ "in/it's here.mp4"
		occdecode batch in --out out --map lamps.csv --mode ufsook; cat out/sightings.csv`).ends(0, ",'=Door,1,2,3,", ",2026-03-31T18:30:00Z,48.5,-2.25,")
	find := func(flags ...string) *process {
		return occdecode(t, append([]string{"find", "out"}, flags...)...).in(home)
	}
	var got struct{ File, Name, Show string }
	check(t, json.Unmarshal([]byte(find("--id", "A7", "--json").ends(0).output()), &got))
	if filepath.Base(got.File) != "it's here.mp4" || got.Name != "=Door" {
		t.Errorf("the sighting is %+v", got)
	}
	withPrograms(t, home, got.Show+"; test -s sighting.mp4").ends(0)
	find("--since", "2026-03-31").ends(0, "it's here.mp4", "have no date: 1", "occlabel ")
	find("--id", "a7", "--until", "2026-03-30").ends(1, "No sighting fits")
	find("--mode", "usfook").ends(2, "ufsook")
	occdecode(t, "find", home+"/in").ends(2, "not a batch's folder")

	// A report from before dates were stored gets them from its recording, and a deleted one loses its rows.
	withPrograms(t, home, `sleep 0.1; sed -i 's/,"origin":{[^}]*}}//' out/reports/it*; ! grep -q origin out/reports/it*; rm out/reports/other*`).ends(0)
	if rows := find("--csv").ends(0, "2026-03-31T18:30:00Z").output(); strings.Count(rows, "\n") != 2 {
		t.Error(rows)
	}
}

func TestAFolderOfTheReleaseGainsItsSightings(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	check(t, os.CopyFS(folder, os.DirFS("testdata/292db8f/batch")))
	occdecode(t, "find", folder, "--id", "a7").ends(0, "hall.mp4", "ufsook")
	if table := string(Must(os.ReadFile(folder + "/sightings.csv"))(t)); !strings.Contains(table, "hall.mp4,ufsook,a7,") {
		t.Error(table)
	}
	put(t, folder+"/sightings.csv", []byte("my own notes\n"))
	occdecode(t, "find", folder).ends(2, "not the table that a batch writes")
}

func TestOneProcessDecodesManyFilesAndItsDeathCostsOne(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	for _, name := range []string{"1", "2", "3", "4"} {
		put(t, home+"/in/"+name+".mp4", clip(t, "a7"))
	}
	withPrograms(t, home, `mkdir fake; printf '#!/bin/sh\necho $PPID >>parents\ncase "$*" in *3.mp4*) kill -9 $PPID;; esac\nexec %s "$@"\n' "$(command -v ffmpeg)" >fake/ffmpeg
		chmod +x fake/ffmpeg; PATH=$PWD/fake:$PATH occdecode batch in --out out --jobs 1 || uniq -c parents | awk '{printf "%s,", $1}'`).ends(0, "3 decoded", "crashed", "3,1,")
}
