package fields_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline/fields"
	"github.com/occkit/occkit/internal/signal/codes"
)

func spelled(values []decoders.Field) string {
	var words []string
	for _, f := range values {
		words = append(words, f.Name+"="+f.Value)
	}
	return strings.Join(words, " ")
}

func TestEachKindIsReadAndWritten(t *testing.T) {
	for _, c := range []struct{ layout, payload, values string }{
		{"room 4, lamp 12", "a123", "room=10 lamp=291"},
		{"x 12 bcd 0.01, y 4 bcd", "1759", "x=1.75 y=9"},
		{"Heat:8:signed:0.5, up 8 signed", "fd7f", "heat=-1.5 up=127"},
		// "OK" is 1001111 1001011, and a zero ends the text.
		{"word 21 text7, rest 3", "9f2c05", "word=OK rest=5"},
		{"word 16 text8", "4869", "word=Hi"},
		{"serial 72", "ffffffffffffffffff", "serial=4722366482869645213695"},
	} {
		layout := Must(fields.Parse(c.layout))(t)
		if got := spelled(layout.Read(Value(c.payload))); got != c.values {
			t.Errorf("%s reads %s as %q", c.layout, c.payload, got)
		}
		if got, err := layout.Write(Must(option.ParseSettings(strings.Fields(c.values)))(t)); err != nil || got.Hex() != c.payload {
			t.Errorf("%s writes %s as %s, %v", c.layout, c.values, got.Hex(), err)
		}
	}
}

func TestOnlyAPayloadThatFitsHasFields(t *testing.T) {
	layout := Must(fields.Parse("x 12 bcd"))(t)
	for payload, want := range map[string]string{"123": "x=123", "1230": "x=123", "0123": "x=123", "1231": "", "12a": "", "12": "", "123000": ""} {
		if got := spelled(layout.Read(Value(payload))); got != want {
			t.Errorf("%s gives %q, and not %q", payload, got, want)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		" , ": "no field", "x": "NAME BITS", "x 0": "whole number", "x 4, X 4": "already", "x 6 bcd": "multiple of 4",
		"x 8 float": "none of the kinds", "x 8 text8 2": "no scale", "x 8 0.0": "scale is 0", "x 8 bcd 0,01": "field",
	} {
		if _, err := fields.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, and not %q", text, err, want)
		}
	}
	for layout, values := range map[string][]string{
		"v 4": {"16", "-1", "x"}, "v 4 signed": {"8", "-9"}, "v 8 bcd": {"100"}, "v 14 text7": {"abc", "é"},
	} {
		for _, v := range values {
			if got, err := Must(fields.Parse(layout))(t).Write([]option.Setting{{Key: "v", Value: v}}); !strings.Contains(fmt.Sprint(err), "does not fit") {
				t.Errorf("%s takes %s as %s, %v", layout, v, got.Hex(), err)
			}
		}
	}
}

func FuzzWhatIsReadIsWrittenAlike(f *testing.F) {
	f.Add("a 8 signed 0.25, b 8 bcd, c 8 text8", []byte{0x80, 0x42, 'x'})
	f.Fuzz(func(t *testing.T, text string, data []byte) {
		layout, err := fields.Parse(text)
		if err != nil {
			return
		}
		values := layout.Read(codes.ValueOfBytes(data))
		var settings []option.Setting
		for _, v := range values {
			settings = append(settings, option.Setting{Key: option.Key(v.Name), Value: v.Value})
		}
		if payload, err := layout.Write(settings); err == nil && spelled(layout.Read(payload)) != spelled(values) {
			t.Errorf("%q comes back as %q", spelled(values), spelled(layout.Read(payload)))
		}
	})
}
