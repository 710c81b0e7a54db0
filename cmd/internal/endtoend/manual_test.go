//go:build linux

package endtoend

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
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

// TestWhatTheManualNamesExists covers the commands that cannot be run on the samples, and those within sentences.
func TestWhatTheManualNamesExists(t *testing.T) {
	makefile, helps := string(Must(os.ReadFile(root+"/Makefile"))(t)), map[string]string{}
	helpOf := func(words ...string) string {
		if key := strings.Join(words, " "); helps[key] == "" {
			helps[key] = command(t, program(t, words[0]), append(words[1:], "--help")...).ends(0).output()
		}
		return helps[strings.Join(words, " ")]
	}
	// occlens is not built here, so its flags are taken from its source.
	allHelp := sync.OnceValue(func() (all string) {
		for _, name := range []string{"", "analyze", "traces", "batch", "find", "queue add", "worker"} {
			all += helpOf(strings.Fields("occdecode " + name)...)
		}
		for _, name := range []string{"film", "transmit", "waveform", "sweep", "envelope", "audit", "throughput"} {
			all += helpOf("occsynth", name)
		}
		return all + helpOf("occlabel") + strings.ReplaceAll(string(Must(os.ReadFile(root+"/opencv/cmd/occlens/main.go"))(t)), `Name: "`, " --")
	})
	for name, page := range manual(t) {
		snippets := blocksOf(page, "sh")
		for _, m := range inlineCode.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page, ""), -1) {
			snippets = append(snippets, m[1])
		}
		demand := func(flags, help string) {
			for _, flag := range anyFlag.FindAllStringSubmatch(flags, -1) {
				if !regexp.MustCompile(`\s` + flag[1] + `[ ,"\n]`).MatchString(help) {
					t.Errorf("%s: there is no %s, as in %q", name, flag[1], flags)
				}
			}
		}
		for _, snippet := range snippets {
			if strings.HasPrefix(snippet, "--") {
				demand(snippet, allHelp())
			}
			for _, m := range ourCommand.FindAllStringSubmatch(snippet, -1) {
				words := []string{m[1]}
				for _, word := range strings.Fields(m[2]) {
					if regexp.MustCompile(`(?m)^   ` + word + `[ ,]`).MatchString(helpOf(words...)) {
						words = append(words, word)
					}
				}
				demand(m[3], helpOf(words...))
			}
			for _, m := range makeTarget.FindAllStringSubmatch(snippet, -1) {
				if !strings.Contains(makefile, "\n"+m[1]+":") {
					t.Errorf("%s: there is no target %q", name, m[1])
				}
			}
			for _, path := range ourFile.FindAllString(snippet, -1) {
				if _, err := os.Stat(filepath.Join(root, path)); err != nil {
					t.Errorf("%s: %v", name, err)
				}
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
