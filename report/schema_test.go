package report_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/unit"
	"github.com/occkit/occkit/internal/lab/trial"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/pipeline/places"
	"github.com/occkit/occkit/report"
)

const schemaPath = "../docs/report.schema.json"

func textOf(t *testing.T, path string) string { return string(Must(os.ReadFile(path))(t)) }

func parse(t *testing.T, text string) any {
	return Must(jsonschema.UnmarshalJSON(strings.NewReader(text)))(t)
}

// strictSchema refuses the fields that the schema does not list. The published one allows them, for later releases.
func strictSchema(t *testing.T) *jsonschema.Schema {
	compiler := jsonschema.NewCompiler()
	strict := strings.ReplaceAll(textOf(t, schemaPath), `"type": "object",`, `"type": "object", "additionalProperties": false,`)
	if err := compiler.AddResource("report.json", parse(t, strict)); err != nil {
		t.Fatal(err)
	}
	return Must(compiler.Compile("report.json"))(t)
}

func TestReportsOfEveryKindKeepToTheSchema(t *testing.T) {
	schema, all := strictSchema(t), pipeline.Options{Detail: true, Explain: true}
	sample := func(name string, o pipeline.Options) func(*testing.T) *report.Report {
		return func(t *testing.T) *report.Report {
			return Must(pipeline.Run(t.Context(), filepath.Join("../samples", name), o))(t)
		}
	}
	ook := all
	ook.Modes, ook.Settings = []decoders.ModeName{"ook"}, Must(option.ParseSettings([]string{"preamble=0001", "line=manchester-inverted", "bits=3"}))(t)
	for name, c := range map[string]struct {
		make func(*testing.T) *report.Report
		// has is a field that such a report must have, so that it tests what it is meant to.
		has string
	}{
		"plain":     {sample("ufsook.mp4", pipeline.Options{}), "id_bits"},
		"a stretch": {sample("ufsook.mp4", pipeline.Options{From: 1, To: 1.4, Detail: true, Explain: true}), "advice"},
		"a group":   {sample("ds8psk.mp4", all), "role"},
		"tones":     {sample("rsfsk.mp4", all), "candidates"},
		"chips":     {sample("cook.mp4", all), "profile"},
		"a still":   {sample("ook.jpg", ook), "tracks"},
		"analysis":  {sample("ook.jpg", pipeline.Options{Analyze: true, RowTime: 30e-6}), "stripes"},
		"blinking":  {sample("ufsook.mp4", pipeline.Options{Analyze: true}), "flags"},
		"a map":     {mapped, "residual_px"},
		"a cut transfer": {func(t *testing.T) *report.Report {
			c := Case{Mode: "qr", Payload: strings.Repeat("9d", 60), Set: "version=1", Camera: "seconds=0.2"}
			return Must(trial.ThroughVideo(t.Context(), c.Scenario(t), all))(t).Report
		}, "missing"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var text bytes.Buffer
			if err := c.make(t).WriteJSON(&text); err != nil || !strings.Contains(text.String(), `"`+c.has+`":`) {
				t.Fatalf("no %s in %.400s: %v", c.has, &text, err)
			}
			if err := schema.Validate(parse(t, text.String())); err != nil {
				t.Errorf("%.2000v", err)
			}
		})
	}
}

// mapped is four lamps on a ceiling, seen from straight below.
func mapped(t *testing.T) *report.Report {
	c, m := Case{Mode: "ufsook", ID: "a7", Camera: "width=320 height=240 seconds=3", Place: "size=10"}, &places.Map{FOV: 70}
	s := c.Scenario(t)
	first, rows := s.Transmitters[0], "id,x,y,z,name\na7,-1,-1,3,A\n4f,1,-1,3,B\n28,1,1,3,C\ne1,-1,1,3,D\n"
	s.Transmitters = nil
	for id, centre := range map[string]unit.Point{"a7": {X: 84, Y: 44}, "4f": {X: 236, Y: 44}, "28": {X: 236, Y: 196}, "e1": {X: 84, Y: 196}} {
		first.ID, first.Centre = Value(id), centre
		s.Transmitters = append(s.Transmitters, first)
	}
	path := filepath.Join(t.TempDir(), "map.csv")
	if err := os.WriteFile(path, []byte(rows), 0o644); err != nil {
		t.Fatal(err)
	}
	m.Entries = Must(places.Load(path))(t)
	return Must(trial.ThroughVideo(t.Context(), s, pipeline.Options{Map: m}))(t).Report
}

func TestTheSchemaNamesEveryField(t *testing.T) {
	schema := textOf(t, schemaPath)
	var walk func(reflect.Type)
	walk = func(kind reflect.Type) {
		switch kind.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Array:
			walk(kind.Elem())
		case reflect.Struct:
			for field := range kind.Fields() {
				if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" && !strings.Contains(schema, `"`+name+`": {`) {
					t.Errorf("%s lacks %s.%s", schemaPath, kind, field.Name)
				}
				walk(field.Type)
			}
		default:
		}
	}
	walk(reflect.TypeFor[report.Report]())
}

// The stored report has every field of the first release. It must never be edited.
func TestAReportOfSchema1StillOpens(t *testing.T) {
	stored, schema := textOf(t, "testdata/schema-1.json"), strictSchema(t)
	again := Must(json.Marshal(Must(report.Read(strings.NewReader(stored)))(t)))(t)
	if err := schema.Validate(parse(t, stored)); err != nil || !reflect.DeepEqual(parse(t, stored), parse(t, string(again))) {
		t.Errorf("%v: it is read as %s", err, again)
	}
	for right, wrong := range map[string]string{
		`"schema": 1`: `"schema": 2`, `"status": "damaged"`: `"status": "ok"`, `"id": "a7"`: `"id": "A7"`, `[10, 12, 24, 4]`: `[10, 12, 24]`,
		`"id_bits": 8, `: ``, `"fps"`: `"rate"`, `"duty"`: `"dutty"`,
	} {
		if schema.Validate(parse(t, strings.Replace(stored, right, wrong, 1))) == nil {
			t.Errorf("%s passes in place of %s", wrong, right)
		}
	}
}
