package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/occkit/occkit/internal/archive/batch"
	"github.com/occkit/occkit/internal/archive/sightings"
	"github.com/occkit/occkit/internal/base/atomicfile"
	"github.com/occkit/occkit/internal/base/cliapp"
	"github.com/occkit/occkit/internal/base/origin"
)

func BenchmarkFindAmongAMillion(b *testing.B) {
	folder, _, err := batch.Prepare(b.TempDir(), batch.Settings{})
	if err != nil {
		b.Fatal(err)
	}
	s := sightings.Sighting{Mode: "ufsook", Name: "Entrance", First: 12.345678, Last: 23.456789, Count: 9, Source: 1, Settings: "1f3abec1df740f63"}
	s.Payload, s.Text, s.Recorded, s.Position = "68656c6c6f", "hello", origin.FirstMoment("2026-03-31T18:30:05Z"), origin.At(48.8577, 2.295)
	if err := atomicfile.Write(filepath.Join(string(folder), "sightings.csv"), func(to io.Writer) error {
		table := sightings.NewWriter(to)
		for i := range 1_000_000 {
			s.File, s.ID = fmt.Sprintf("/archive/2026/camera-7/clip-%05d.mp4", i/100), fmt.Sprintf("%02x", i%256)
			table.Write(s.Row())
		}
		return table.Close()
	}); err != nil {
		b.Fatal(err)
	}
	for name, flags := range map[string][]string{
		"id": {"--id", "a7"}, "text and dates": {"--text", "ELL", "--since", "2026-03-01", "--until", "2026-04-30"}, "all as CSV": {"--csv"}, "all as JSON": {"--json"},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if status := cliapp.Run(b.Context(), newApp(), append([]string{"find", string(folder)}, flags...), io.Discard, os.Stderr); status != 0 {
					b.Fatal(status)
				}
			}
		})
	}
}
