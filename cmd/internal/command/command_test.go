package command

import (
	"bytes"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/cliapp"
)

// testApp reads the decoding flags, and does no more.
func testApp() *cli.App {
	read := func(c *cli.Context) error {
		_, err := Decoding(c)
		return err
	}
	// The flags that name files are left out, so that fuzzing opens none.
	flags := slices.DeleteFunc(DecodingFlags(), func(f cli.Flag) bool { return slices.Contains([]string{"profile", "map", "lens"}, f.Names()[0]) })
	return &cli.App{Name: "occ", Flags: flags, Action: read, Commands: []*cli.Command{
		{Name: "queue", Subcommands: []*cli.Command{{Name: "add", Flags: []cli.Flag{&cli.IntFlag{Name: "attempts"}}, Action: read}}},
		{Name: "quiet", Hidden: true, Action: read},
	}}
}

func TestBashCompletesCommandsFlagsAndFiles(t *testing.T) {
	var script bytes.Buffer
	cliapp.Run(t.Context(), testApp(), []string{"completion", "bash"}, &script, t.Output())
	t.Chdir(t.TempDir())
	if err := os.WriteFile("quay side.mp4", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{"qu": "queue|quay side.mp4|", "--ro": "--roi|--row-time|", "queue a": "add|", "queue add --a": "--attempts|"} {
		call := `COMP_WORDS=(occ ` + line + `); COMP_CWORD=$((${#COMP_WORDS[@]}-1)); _occ; printf '%s|' "${COMPREPLY[@]}"`
		if got, err := exec.CommandContext(t.Context(), "bash", "-c", script.String()+call).CombinedOutput(); err != nil || string(got) != want {
			t.Errorf("%q is completed by %q, %v", line, got, err)
		}
	}
}

func FuzzArguments(f *testing.F) {
	for _, line := range []string{
		"a.mp4 --roi 1,2,3,4 --from=1:30 --to 2m -- -b", "queue add --attempts 3 x", "--bssid 02:00:5e:10:00:01 --fov 60", "--mode rsfsk,cook --set fec=rs",
		"--mode ook --set preamble=0001 --set line=4b6b --set bits=8", "--mode fsk --set tones=1k,2k --set preamble=3k --set bits=8", "--set layout=1,2;3,4",
	} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		var out, complaints bytes.Buffer
		status := cliapp.Run(t.Context(), testApp(), strings.Split(line, " "), &out, &complaints)
		if lines := strings.Count(complaints.String(), "\n"); (status != 0 || lines != 0) && (status != 2 || lines != 1) {
			t.Errorf("status %d with %q", status, complaints.String())
		}
	})
}
