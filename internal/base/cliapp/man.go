package cliapp

import (
	"io"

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
