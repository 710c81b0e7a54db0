// Package cliapp holds what every program shares: flags in any order, exit status, Ctrl-C, the progress
// bar, shell completion and man pages.
package cliapp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/base/version"
)

// Status ends a program with that exit status, and says nothing more.
type Status int

// The statuses other than success, as grep has them.
const (
	NothingFound Status = 1
	Failed       Status = 2
)

func (s Status) Error() string { return fmt.Sprint("exit status ", int(s)) }

// Main runs a program until it ends or is interrupted. A second Ctrl-C ends it at once.
func Main(app *cli.App) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	status := Run(ctx, app, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// Run returns the exit status. An error is one line on stderr.
func Run(ctx context.Context, app *cli.App, args []string, stdout, stderr io.Writer) int {
	app.Writer, app.ErrWriter, app.Version = stdout, stderr, version.String()
	app.DisableSliceFlagSeparator, app.HideHelpCommand, app.ExitErrHandler = true, true, func(*cli.Context, error) {}
	app.Commands = append(app.Commands, completionCommand(app), manCommand(app))
	app.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return err }
	hideDefaultsOfSwitches(app.Flags)
	walk(app.Commands, func(c *cli.Command) {
		c.OnUsageError, c.HideHelpCommand = app.OnUsageError, true
		hideDefaultsOfSwitches(c.Flags)
	})
	ordered, err := flagsFirst(app, args)
	if err == nil {
		err = app.RunContext(ctx, ordered)
	}
	if status, ok := errors.AsType[Status](err); ok || err == nil {
		return int(status)
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	Complain(app, err.Error())
	return int(Failed)
}

// hideDefaultsOfSwitches keeps "(default: false)" out of the help, since every switch is off until it is given.
func hideDefaultsOfSwitches(flags []cli.Flag) {
	for _, f := range flags {
		if one, isSwitch := f.(*cli.BoolFlag); isSwitch {
			one.DisableDefaultText = true
		}
	}
}

// Complain writes one line to standard error, in the place of any progress bar.
func Complain(app *cli.App, text string) {
	// A message may quote a whole file that has no line ends.
	const longest = 5000
	if IsTerminal(app.ErrWriter) {
		_, _ = io.WriteString(app.ErrWriter, "\r\x1b[K")
	}
	_, _ = fmt.Fprintf(app.ErrWriter, "%s: %s\n", app.Name, safetext.Short(strings.ReplaceAll(text, "\n", "; "), longest))
}

func walk(commands []*cli.Command, visit func(*cli.Command)) {
	for _, c := range commands {
		visit(c)
		walk(c.Subcommands, visit)
	}
}

// flagsFirst reorders the arguments, since the library stops reading flags at the first file.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	takesValue := map[string]bool{}
	note := func(flags []cli.Flag) {
		for _, f := range flags {
			for _, name := range f.Names() {
				_, isSwitch := f.(*cli.BoolFlag)
				takesValue[name] = !isSwitch
			}
		}
	}
	note(append([]cli.Flag{cli.HelpFlag, cli.VersionFlag}, app.Flags...))
	walk(app.Commands, func(c *cli.Command) { note(c.Flags) })
	path, commands, known := []string{app.Name}, app.Commands, append([]cli.Flag{cli.VersionFlag}, app.Flags...)
	var flags, names, files []string
	for i := 0; i < len(args); i++ {
		name, _, joined := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		sub := slices.IndexFunc(commands, func(c *cli.Command) bool { return c.HasName(args[i]) })
		switch {
		case args[i] == "--":
			files, i = append(files, args[i+1:]...), len(args)
		case len(args[i]) > 1 && args[i][0] == '-':
			if flags, names = append(flags, args[i]), append(names, name); takesValue[name] && !joined {
				if i++; i == len(args) {
					return nil, fmt.Errorf("--%s needs a value", name)
				}
				flags = append(flags, args[i])
			}
		case sub >= 0 && len(files) == 0:
			path, known, commands = append(path, args[i]), commands[sub].Flags, commands[sub].Subcommands
		default:
			files = append(files, args[i])
		}
	}
	allowed := cli.HelpFlag.Names()
	for _, f := range known {
		allowed = append(allowed, f.Names()...)
	}
	for _, name := range names {
		if !slices.Contains(allowed, name) {
			return nil, fmt.Errorf("%w (put -- before a file whose name starts with a dash)", option.Unknown("flag", name, allowed))
		}
	}
	// The library would take a file after --help for the name of a topic.
	if len(files) == 0 || slices.ContainsFunc(names, func(name string) bool { return slices.Contains(cli.HelpFlag.Names(), name) }) {
		return append(path, flags...), nil
	}
	return slices.Concat(path, flags, []string{"--"}, expandOnWindows(files)), nil
}

// expandOnWindows does with * and ? what a shell does elsewhere. No name on Windows holds either.
func expandOnWindows(names []string) (files []string) {
	for _, name := range names {
		var matches []string
		if runtime.GOOS == "windows" && strings.ContainsAny(name, "*?") {
			matches, _ = filepath.Glob(strings.ReplaceAll(name, "[", "[[]"))
		}
		if files = append(files, matches...); len(matches) == 0 {
			files = append(files, name)
		}
	}
	return files
}
