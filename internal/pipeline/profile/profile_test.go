package profile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const sample = "# A desk lamp\nMode = \"ook\"\npreamble = 0001\n\n[fsk]\ntones = [1_000, \"2kHz\"]\n"

func TestAProfileReadsTheSameHoweverItWasSaved(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	bare, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(sample)
	for i, text := range []string{sample, "\ufeff" + sample, strings.ReplaceAll(sample, "\n", "\r\n"), wide, bare} {
		path := filepath.Join(t.TempDir(), "p.toml")
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		settings, err := Load(path)
		if got := fmt.Sprint(settings); err != nil || got != "[mode=ook preamble=0001 fsk.tones=1000,2kHz]" || settings[2].Origin != path+":6" {
			t.Errorf("form %d: %s, %v", i, got, err)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"bits = 3\n\nline = manchester\n": "p:3:", "bits = 3\nBITS = 4": "p:2: bits: it is already set at p:1",
		"a = 1\nb = {c = 1}": "p:2: b:", "a = 1\nline = \"nrz": "p:2:", "a = " + strings.Repeat("[", 5000): "limit",
	} {
		if _, err := Parse("p", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse("p", text); err != nil && !strings.HasPrefix(err.Error(), "p:") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestSymbolsNeedNoQuotes(t *testing.T) {
	for _, text := range []string{`symbols = "0001,0010"`, "symbols = 0001,0010 # PPM", "symbols = [0001,0010]", `symbols = ["0001", "0010"]`} {
		if settings, err := Parse("p", text); err != nil || fmt.Sprint(settings) != "[symbols=0001,0010]" {
			t.Errorf("%s gives %v, %v", text, settings, err)
		}
	}
}
