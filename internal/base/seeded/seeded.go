// Package seeded fixes the seed of property tests. Tests import it for that effect; -rapid.seed overrides it.
package seeded

import (
	"flag"

	_ "pgregory.net/rapid" // Declares the flags.
)

func init() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}
