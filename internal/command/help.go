package command

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

func manCommand(app *cli.App) *cli.Command {
	return &cli.Command{Name: "man", Usage: "print the man page", Action: func(*cli.Context) error {
		page, err := app.ToManWithSection(1)
		if err == nil {
			_, err = io.WriteString(app.Writer, page)
		}
		return err
	}}
}

func completionCommand(app *cli.App) *cli.Command {
	return &cli.Command{Name: "completion", Usage: "print the completion script of a shell", ArgsUsage: "bash|zsh|fish", Action: func(c *cli.Context) (err error) {
		var script string
		switch c.Args().First() {
		case "bash":
			script = bashCompletion(app)
		case "zsh":
			script = "autoload -U +X bashcompinit && bashcompinit\n" + bashCompletion(app)
		case "fish":
			script, err = app.ToFishCompletion()
		default:
			err = errors.New("name the shell: bash, zsh or fish")
		}
		if err == nil {
			_, err = io.WriteString(app.Writer, script)
		}
		return err
	}}
}

// bashCompletion offers the flags and subcommands of the last command named, and files.
func bashCompletion(app *cli.App) string {
	wordsOf := func(flags []cli.Flag, commands []*cli.Command) string {
		words := []string{"--help"}
		for _, f := range flags {
			words = append(words, "--"+f.Names()[0])
		}
		for _, c := range commands {
			if !c.Hidden {
				words = append(words, c.Name)
			}
		}
		return strings.Join(words, " ")
	}
	var cases strings.Builder
	walk(app.Commands, func(c *cli.Command) {
		fmt.Fprintf(&cases, "\t\t%s) words=%q ;;\n", c.Name, wordsOf(c.Flags, c.Subcommands))
	})
	return fmt.Sprintf(`_%[1]s() {
	local word words=%[2]q
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		case $word in
%[3]s		esac
	done
	COMPREPLY=($(compgen -W "$words" -- "${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _%[1]s %[1]s
`, app.Name, wordsOf(app.Flags, app.Commands), cases.String())
}
