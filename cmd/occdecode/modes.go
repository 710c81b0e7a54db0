package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"
	"github.com/urfave/cli/v2"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/all"
	"github.com/occkit/occkit/internal/pipeline/modeset"
)

type modeListing struct {
	Name    decoders.ModeName `json:"name"`
	Family  decoders.Family   `json:"family"`
	Summary string            `json:"summary"`
	Options []optionListing   `json:"options"`
}

type optionListing struct {
	Key          string `json:"key"`
	Values       string `json:"values"`
	Default      string `json:"default"`
	Help         string `json:"help"`
	OurChoice    bool   `json:"our_choice"`
	TransmitOnly bool   `json:"transmit_only"`
}

func modesCommand() *cli.Command {
	return &cli.Command{
		Name: "modes", Usage: "list the modes and their options", ArgsUsage: "[MODE...]",
		Flags: []cli.Flag{&cli.BoolFlag{Name: "json", Usage: "print the list as JSON"}},
		Action: func(c *cli.Context) error {
			var modes []decoders.Mode
			for _, name := range c.Args().Slice() {
				m, err := modeset.Find(decoders.ModeName(name))
				if err != nil {
					return err
				}
				modes = append(modes, m)
			}
			if modes == nil {
				modes = all.Modes()
			}
			listings := make([]modeListing, len(modes))
			for i, m := range modes {
				listings[i] = modeListing{m.Name, m.Family, m.Summary, []optionListing{}}
				for _, o := range m.New().Options() {
					listings[i].Options = append(listings[i].Options, optionListing{o.Key, o.Form, o.Get(), o.Help, o.OurChoice, o.TransmitOnly})
				}
			}
			if c.Bool("json") {
				return json.NewEncoder(c.App.Writer).Encode(listings)
			}
			return writeModes(c, listings)
		},
	}
}

func writeModes(c *cli.Context, listings []modeListing) error {
	var out bytes.Buffer
	for _, m := range listings {
		fmt.Fprintf(&out, "%s (%s): %s\n", m.Name, m.Family, m.Summary)
		var rows [][]string
		for _, o := range m.Options {
			if o.OurChoice {
				o.Default += " †"
			}
			if o.TransmitOnly {
				o.Key += " *"
			}
			rows = append(rows, []string{o.Key, spaced(o.Values), spaced(o.Default), o.Help})
		}
		table := tablewriter.NewTable(&out, tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithRowAutoWrap(tw.WrapNormal), tablewriter.WithRowMaxWidth(48))
		table.Header("option", "values", "default", "meaning")
		if err := cmp.Or(table.Bulk(rows), table.Render()); err != nil {
			return err
		}
	}
	fmt.Fprintln(&out, "† marks a default that this project chose, since no source gives it.  * marks an option that only occsynth uses.")
	_, err := out.WriteTo(c.App.Writer)
	return err
}

// spaced lets a long list wrap.
func spaced(list string) string {
	return strings.NewReplacer("|", " | ", ",", ", ").Replace(list)
}
