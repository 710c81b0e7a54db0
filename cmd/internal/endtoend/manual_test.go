//go:build linux

package endtoend

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// manual has the text of each page, by its path in the project.
func manual(t *testing.T) map[string]string {
	pages := map[string]string{}
	for _, path := range slices.Concat(Must(filepath.Glob(root+"/*.md"))(t), Must(filepath.Glob(root+"/docs/*.md"))(t)) {
		pages[strings.TrimPrefix(path, root+"/")] = string(Must(os.ReadFile(path))(t))
	}
	return pages
}

var fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")

// blocksOf lists a page's fenced blocks of one language, with the lines that end in a backslash joined to the next.
func blocksOf(page, language string) (blocks []string) {
	for _, m := range fencedBlock.FindAllStringSubmatch(page, -1) {
		if m[1] == language {
			blocks = append(blocks, strings.ReplaceAll(m[2], "\\\n", ""))
		}
	}
	return blocks
}

var spaces = regexp.MustCompile(" +")

// matches lets "…" stand for any text, and on a line of its own for any number of lines. The width of a column is not compared, since paths differ.
func matches(printed, shown string) bool {
	pattern := strings.NewReplacer("\n…\n", "\n(?s:.*)", "…", ".*").Replace(regexp.QuoteMeta("\n" + spaces.ReplaceAllString(shown, " ")))
	return regexp.MustCompile("^" + pattern + "$").MatchString("\n" + spaces.ReplaceAllString(printed, " "))
}

func TestShownOutputIsCompared(t *testing.T) {
	for shown, want := range map[string]bool{"a\nb 1\n": true, "…\n": true, "a\nb …\n": true, "…\nb 1\n": true, "": false, "a\n": false, "a\nb 2\n": false, "… 1\n": false} {
		if matches("a\nb 1\n", shown) != want {
			t.Errorf("%q: want %v", shown, want)
		}
	}
}

func TestTheManualsCommandsPrintWhatItShows(t *testing.T) {
	for name, page := range manual(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			check(t, os.CopyFS(folder+"/samples", os.DirFS(root+"/samples")))
			for _, step := range strings.Split("\n"+strings.Join(blocksOf(page, "console"), ""), "\n$ ")[1:] {
				line, shown, _ := strings.Cut(strings.TrimSuffix(step, "\n")+"\n", "\n")
				p := command(t, "bash", "-o", "pipefail", "-c", "exec 2>&1; "+line).in(folder).with("PATH=" + programs(t) + ":" + os.Getenv("PATH"))
				// A command may fail only where the manual shows all that it says.
				if err := p.Run(); !matches(p.output(), shown) || err != nil && (shown == "" || shown == "…\n") {
					t.Errorf("$ %s\nended with %v, and printed:\n%s\nThe manual shows:\n%s", line, err, p.output(), shown)
				}
			}
		})
	}
}

var (
	ourCommand = regexp.MustCompile(`\b(occdecode|occlabel|occsynth)((?: [a-z]+)*)([^|'#\n]*(?:'[^'\n]*'[^|'#\n]*)*)`)
	anyFlag    = regexp.MustCompile(`(?:^|\s)(--[a-z][a-z-]*)`)
	makeTarget = regexp.MustCompile(`\bmake ([a-z][a-z0-9-]*)`)
	ourFile    = regexp.MustCompile(`\b(?:scripts|samples)/[\w.-]*\w`)
	inlineCode = regexp.MustCompile("`([^`\n]+)`")
)

// helps has what each command prints for --help.
type helps map[string]string

func (h helps) of(t *testing.T, words ...string) string {
	key := strings.Join(words, " ")
	if h[key] == "" {
		h[key] = command(t, program(t, words[0]), slices.Concat(words[1:], []string{"--help"})...).ends(0).output()
	}
	return h[key]
}

// ofLine is the help of the command that a program's first arguments name.
func (h helps) ofLine(t *testing.T, program string, arguments []string) string {
	words := []string{program}
	for _, word := range arguments {
		if regexp.MustCompile(`(?m)^   ` + word + `[ ,]`).MatchString(h.of(t, words...)) {
			words = append(words, word)
		}
	}
	return h.of(t, words...)
}

func (h helps) ofAll(t *testing.T) (all string) {
	for _, name := range []string{"", "analyze", "traces", "batch", "find", "queue add", "worker"} {
		all += h.of(t, strings.Fields("occdecode "+name)...)
	}
	for _, name := range []string{"film", "transmit", "waveform", "sweep", "envelope", "audit", "throughput"} {
		all += h.of(t, "occsynth", name)
	}
	// occlens is not built here, so its flags are taken from its source.
	return all + h.of(t, "occlabel") + strings.ReplaceAll(string(Must(os.ReadFile(root+"/opencv/cmd/occlens/main.go"))(t)), `Name: "`, " --")
}

func flagsMissingFrom(help, line string) (missing []string) {
	for _, flag := range anyFlag.FindAllStringSubmatch(line, -1) {
		if !regexp.MustCompile(`\s` + flag[1] + `[ ,"\n]`).MatchString(help) {
			missing = append(missing, flag[1])
		}
	}
	return missing
}

// missingIn lists the flags, make targets and files that some code names, and that do not exist.
func missingIn(t *testing.T, code string, h helps) (missing []string) {
	if strings.HasPrefix(code, "--") {
		missing = flagsMissingFrom(h.ofAll(t), code)
	}
	for _, m := range ourCommand.FindAllStringSubmatch(code, -1) {
		missing = append(missing, flagsMissingFrom(h.ofLine(t, m[1], strings.Fields(m[2])), m[3])...)
	}
	for _, m := range makeTarget.FindAllStringSubmatch(code, -1) {
		if !strings.Contains(string(Must(os.ReadFile(root+"/Makefile"))(t)), "\n"+m[1]+":") {
			missing = append(missing, m[0])
		}
	}
	for _, path := range ourFile.FindAllString(code, -1) {
		if _, err := os.Stat(filepath.Join(root, path)); err != nil {
			missing = append(missing, path)
		}
	}
	return missing
}

// TestWhatTheManualNamesExists covers the commands that cannot be run on the samples, and those within sentences.
func TestWhatTheManualNamesExists(t *testing.T) {
	h := helps{}
	if missing := missingIn(t, "make nothing; occdecode find --skim samples/none.mp4", h); len(missing) != 3 {
		t.Errorf("of three faults, only %q are noticed", missing)
	}
	for name, page := range manual(t) {
		snippets := blocksOf(page, "sh")
		for _, m := range inlineCode.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page, ""), -1) {
			snippets = append(snippets, m[1])
		}
		for _, code := range snippets {
			if missing := missingIn(t, code, h); len(missing) > 0 {
				t.Errorf("%s names %q, which there is not, in %q", name, missing, code)
			}
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	link, heading, punctuation := regexp.MustCompile(`\]\(([^)\s]+)\)`), regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\pL\pN _-]`)
	pages := manual(t)
	for name, page := range pages {
		for _, m := range link.FindAllStringSubmatch(page, -1) {
			// The tests use no network.
			if strings.HasPrefix(m[1], "https://") {
				continue
			}
			file, anchor, _ := strings.Cut(m[1], "#")
			target := name
			if file != "" {
				target = filepath.Join(filepath.Dir(name), file)
			}
			_, err := os.Stat(filepath.Join(root, target))
			if err != nil || anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(pages[target], -1), func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == anchor
			}) {
				t.Errorf("%s: the link to %s leads nowhere", name, m[1])
			}
		}
	}
}
