package cliapp

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

// Each script offers the flags of the last command named after a dash, and otherwise its subcommands and files.
// They take the program's name, its own words, and a case for each command.
const (
	bashScript = `_%[1]s() {
	local word current=${COMP_WORDS[COMP_CWORD]} %[2]s
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		case $word in
%[3]s		esac
	done
	[[ $current == -* ]] && names=$flags
	mapfile -t COMPREPLY < <(compgen -W "$names" -- "$current")
	# Where no word fits, bash itself completes the file's name.
	((${#COMPREPLY[@]} == 0)) || mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen -f -- "$current")
}
complete -o default -o filenames -F _%[1]s %[1]s
`
	zshScript = `#compdef %[1]s
_%[1]s() {
	local word %[2]s
	for word in ${words[2,CURRENT-1]}; do
		case $word in
%[3]s		esac
	done
	[[ $PREFIX == -* ]] && names=$flags
	compadd -- ${=names}
	_files
}
if [[ $funcstack[1] == _%[1]s ]]; then _%[1]s "$@"; else compdef _%[1]s %[1]s; fi
`
)

func completionCommand(app *cli.App) *cli.Command {
	return &cli.Command{Name: "completion", Usage: "print the completion script of a shell", ArgsUsage: "bash|zsh|fish", Action: func(c *cli.Context) (err error) {
		var script string
		switch c.Args().First() {
		case "bash":
			script = completion(bashScript, app)
		case "zsh":
			script = completion(zshScript, app)
		case "fish":
			script, err = app.ToFishCompletion()
			// The library's script offers no file after a flag or a command.
			script += fmt.Sprintf("complete -c %s -F\n", app.Name)
		default:
			err = errors.New("name the shell: bash, zsh or fish")
		}
		if err == nil {
			_, err = io.WriteString(app.Writer, script)
		}
		return err
	}}
}

func completion(script string, app *cli.App) string {
	var cases strings.Builder
	walk(app.Commands, func(c *cli.Command) {
		if !c.Hidden {
			fmt.Fprintf(&cases, "\t\t%s) %s ;;\n", c.Name, completionWords(append(c.VisibleFlags(), cli.HelpFlag), c.VisibleCommands()))
		}
	})
	return fmt.Sprintf(script, app.Name, completionWords(app.VisibleFlags(), app.VisibleCommands()), cases.String())
}

func completionWords(flags []cli.Flag, commands []*cli.Command) string {
	var dashed, names []string
	for _, f := range flags {
		dashed = append(dashed, "--"+f.Names()[0])
	}
	for _, c := range commands {
		names = append(names, c.Name)
	}
	return fmt.Sprintf("flags=%q names=%q", strings.Join(dashed, " "), strings.Join(names, " "))
}
