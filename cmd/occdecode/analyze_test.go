package main

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestASavedProfileDecodesWhatAnalyzeShowed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lamp.toml")
	a := decoded(t, "analyze", "--save-profile", path, samples+"ook.jpg").Sources[0].Analysis
	s := decoded(t, "--profile", path, samples+"ook.jpg").Sources[0]
	if a.Preamble != "0001" || a.Bits != 3 || s.GoodPackets() != a.Decoded[0].Count || s.Packets[0].Payload != a.Decoded[0].Payload {
		t.Errorf("%+v, and the profile gives %+v", a, s.Packets)
	}
	var picture bytes.Buffer
	if err := png.Encode(&picture, image.NewGray(image.Rect(0, 0, 64, 64))); err != nil {
		t.Fatal(err)
	}
	blank := write(t, "blank.png", picture.Bytes())
	before := Must(os.ReadFile(path))(t)
	if status, _, complaint := run(t, "analyze", "--save-profile", path, blank); status != 1 || !strings.Contains(complaint, "not written") || string(Must(os.ReadFile(path))(t)) != string(before) {
		t.Errorf("with no protocol: status %d, %q", status, complaint)
	}
}

func TestSigrokReadsASerialPortFromTheDump(t *testing.T) {
	Slow(t)
	const text = "t=21.5"
	for baud, c := range map[string]struct {
		camera string
		flags  []string
	}{
		"10":   {"width=160 height=120 start=0.5", nil},
		"4800": {"width=240 height=720 row-time=40us exposure=40us seconds=0.5", []string{"--profiles", "--row-time", "40us"}},
	} {
		dump := filepath.Join(t.TempDir(), "lights.vcd")
		clip := film(t, Case{Mode: "uart", Payload: Text(text), Set: "baud=" + baud, Camera: c.camera})
		if status, _, complaint := run(t, append([]string{"traces", "--format", "vcd", "--out", dump, clip}, c.flags...)...); status != 0 {
			t.Fatal(complaint)
		}
		wire := regexp.MustCompile(`light\d+_at_\d+_\d+`).Find(Must(os.ReadFile(dump))(t))
		sigrok := exec.CommandContext(t.Context(), "sigrok-cli", "-I", "vcd", "-i", dump, "-P", "uart:rx="+string(wire)+":baudrate="+baud, "-B", "uart=rx")
		if got := Must(sigrok.Output())(t); !strings.Contains(string(got), text) {
			t.Errorf("at %s baud, sigrok-cli reads %q", baud, got)
		}
	}
}
