package occkit_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestImportsFollowTheFlow(t *testing.T) {
	const module = "github.com/occkit/occkit/"
	shunned := map[string][]string{
		"video":    {"extract", "decoders", "report", "annotate", "internal/pipeline"},
		"extract":  {"decoders/", "report", "annotate", "internal/pipeline"},
		"decoders": {"video", "extract", "report", "annotate", "internal/pipeline", "internal/command"},
		"report":   {"video", "extract", "decoders/", "annotate", "internal/pipeline"},
		"annotate": {"extract", "decoders/", "internal/pipeline"},
	}
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	checked := map[string]bool{}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		stage, _, _ := strings.Cut(strings.TrimPrefix(paths[0], module), "/")
		checked[stage] = true
		for _, path := range paths[1:] {
			// The list of modes gives the labels' classes.
			if (stage != "annotate" || path != module+"decoders/all") && slices.ContainsFunc(shunned[stage], func(prefix string) bool { return strings.HasPrefix(path, module+prefix) }) {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
	for stage := range shunned {
		if !checked[stage] {
			t.Errorf("%s was not listed", stage)
		}
	}
}
