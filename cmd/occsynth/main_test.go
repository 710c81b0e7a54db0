package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/occkit/occkit/internal/base/cliapp"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
)

func run(t *testing.T, line string, more ...string) (status int, output string) {
	var out bytes.Buffer
	status = cliapp.Run(t.Context(), newApp(), append(strings.Fields(line), more...), &out, &out)
	return status, out.String()
}

func TestWhatIsTransmittedDecodes(t *testing.T) {
	Slow(t)
	folder := t.TempDir()
	host, payload := filepath.Join(folder, "host.mp4"), filepath.Join(folder, "payload")
	if err := exec.CommandContext(t.Context(), "ffmpeg", "-f", "lavfi", "-i", "testsrc2=s=480x270:d=0.5", host).Run(); err != nil {
		t.Fatal(err)
	}
	const message = "\x00\xffany bytes at all, \x80 exactly"
	if err := os.WriteFile(payload, []byte(message), 0o644); err != nil {
		t.Fatal(err)
	}
	for name, flags := range map[string]string{"qr.mkv": "--mode qr --set version=1", "qr.png": "--mode qr", "aql.mkv": "--mode aql", "haql.mkv": "--mode haql --set grid=12 --host " + host} {
		path := filepath.Join(folder, name)
		if status, output := run(t, "transmit "+flags, "--payload-file", payload, "--out", path); status != 0 {
			t.Fatal(output)
		}
		if r := Must(pipeline.Run(t.Context(), path, pipeline.Options{}))(t); !r.Decoded() || string(Source(t, r).Packets[0].Data) != message {
			t.Errorf("%s gives %+v", name, r.Sources)
		}
	}
}

func TestFilmWritesItsTruth(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.mp4")
	if status, output := run(t, "film --mode ufsook --id 5 --id-bits 3 --place x=100 --place size=10 --camera seconds=1 --out", path); status != 0 {
		t.Fatal(output)
	}
	truth := strings.Join(strings.Fields(string(Must(os.ReadFile(strings.Replace(path, ".mp4", ".truth.json", 1)))(t))), "")
	if !strings.Contains(truth, `"box":[95,175,10,10],"expect":[{"id":"5","id_bits":3}]`) {
		t.Error(truth)
	}
}

func TestFilmWritesItsTruthAsLabels(t *testing.T) {
	t.Chdir(t.TempDir())
	const scene = "film --mode ufsook --id 5 --place x=100 --place size=10 --camera seconds=0.1 --camera pan=300 --out a.mp4"
	if status, output := run(t, scene+" --labels set --format coco,yolo,mot,cvat --stride 2 --frames"); status != 0 {
		t.Fatal(output)
	}
	for path, want := range map[string]string{
		"gt/gt.txt":                        "1,1,96,176,10,10,1,2,1\n2,1,116,176,10,10,1,2,1\n",
		"labels/train/a_000002.txt":        "1 0.187500 0.500000 0.015625 0.027778\n",
		"annotations/instances_train.json": `"bbox":[115,175,10,10]`,
		"annotations.xml":                  `frame="2" keyframe="1" outside="0" occluded="0" xtl="115" ytl="175" xbr="125" ybr="185"`,
		"leds/a.csv":                       "1,machine-simulated,a.mp4,2,0.0666667,1,ufsook,1,,115,175,10,10,",
		"images/train/a_000002.jpg":        "\xff\xd8",
	} {
		if got := string(Must(os.ReadFile(filepath.Join("set", path)))(t)); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%.900s", path, want, got)
		}
	}
}

func TestWaveforms(t *testing.T) {
	const ook = "waveform --mode ook --set preamble=110 --set chip-rate=1000 --payload 0 --payload-bits 1"
	for flags, want := range map[string]string{
		"":                    "lamp,time,level\n1,0.000000000,1\n1,0.002000000,0\n1,0.004000000,1\n1,0.005000000,0\n",
		" --sample-rate 1kHz": "time,lamp1\n0.000000000,1\n0.001000000,1\n0.002000000,0\n0.003000000,0\n0.004000000,1\n",
	} {
		if _, got := run(t, ook+flags); got != want {
			t.Errorf("%q gives\n%s", flags, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"flim": `the nearest is "film"`, "film --mode cook --out a.mp4": "needs a payload", "film --mode qr --text a": "give --out",
		"film --mode ufsook --id 1 --out a.mp4 --format mot": "needs --labels", "film --mode ufsook --id 1 --out a.mp4 --labels d": "name a format",
		"transmit --mode ufsook --id 1 --out a.mkv": "drives LEDs", "waveform --mode qr --text a": "drives a screen",
		"film --mode ufsook --id 1 --camera shaek=3 --out a.mp4":                            `the nearest is "shake"`,
		"transmit --mode qr --set version=1 --out a.mkv --text " + strings.Repeat("a", 300): "over the 240",
	} {
		if status, output := run(t, line); status != 2 || !strings.Contains(output, want) {
			t.Errorf("%.50s: status %d, %q", line, status, output)
		}
	}
	if left := Must(os.ReadDir("."))(t); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}
