package occkit_test

import (
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/occkit/occkit/"

// listImports gives each of the project's packages with those of the project that it imports, without the module's name.
var listImports = sync.OnceValues(func() (map[string][]string, error) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	imports := map[string][]string{}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		user := strings.TrimPrefix(paths[0], module)
		imports[user] = nil
		for _, path := range paths[1:] {
			if own, ok := strings.CutPrefix(path, module); ok {
				imports[user] = append(imports[user], own)
			}
		}
	}
	return imports, err
})

func TestImportsFollowTheFlow(t *testing.T) {
	above := []string{"annotate", "internal/pipeline", "internal/archive", "internal/lab"}
	shunned := map[string][]string{
		"video":    append([]string{"extract", "decoders", "report", "internal/signal"}, above...),
		"extract":  append([]string{"decoders/", "report"}, above...),
		"decoders": append([]string{"video", "extract", "report"}, above...),
		"report":   append([]string{"video", "extract", "decoders/"}, above...),
		"annotate": append([]string{"extract", "decoders/"}, above[1:]...),
	}
	imports, err := listImports()
	if err != nil {
		t.Fatal(err)
	}
	for stage := range shunned {
		if _, listed := imports[stage]; !listed {
			t.Errorf("%s was not listed", stage)
		}
	}
	for user, paths := range imports {
		stage, _, _ := strings.Cut(user, "/")
		for _, path := range paths {
			// The list of modes gives the labels' classes.
			if (stage != "annotate" || path != "decoders/all") && slices.ContainsFunc(shunned[stage], func(prefix string) bool { return strings.HasPrefix(path, prefix) }) {
				t.Errorf("%s imports %s", user, path)
			}
		}
	}
}

func TestRoomsKeepTheirOrder(t *testing.T) {
	rooms := []string{"base", "signal", "pipeline", "archive", "lab"}
	roomOf := func(path string) (room int, internal bool) {
		rest, internal := strings.CutPrefix(path, "internal/")
		name, _, _ := strings.Cut(rest, "/")
		return slices.Index(rooms, name), internal
	}
	imports, err := listImports()
	if err != nil {
		t.Fatal(err)
	}
	filled := map[int]bool{}
	for user, paths := range imports {
		room, internal := roomOf(user)
		if !internal {
			continue
		}
		if filled[room] = true; room < 0 {
			t.Errorf("%s is in none of the rooms %v", user, rooms)
		}
		for _, path := range paths {
			if other, internal := roomOf(path); internal && other > room || !internal && room == 0 {
				t.Errorf("%s imports %s", user, path)
			}
		}
	}
	for room, name := range rooms {
		if !filled[room] {
			t.Errorf("the room %s is empty", name)
		}
	}
}
