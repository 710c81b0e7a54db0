package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestWindows1252IsRead(t *testing.T) {
	if got, err := Decode([]byte("B\xfcro\r\n")); got != "Büro\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOtherEncodingsAreRefusedWithTheirLine(t *testing.T) {
	for _, text := range []string{"a\n\xb7\xbe\xb9\xf8", "a\nBüro \xeb"} {
		if _, err := Decode([]byte(text)); err == nil || !strings.Contains(err.Error(), "line 2") {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestAnEndlessFileIsRefused(t *testing.T) {
	if _, err := Read("/dev/zero", 1<<10); err == nil || !strings.Contains(err.Error(), "limit of 1 KiB") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _ := Decode(data); !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("got %q", text)
		}
	})
}
