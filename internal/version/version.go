// Package version says which build this is.
package version

import "runtime/debug"

// Release is the number of the release.
const Release = "0.1.0"

// String adds the commit, where the build knows it.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return Release + "+" + s.Value[:min(len(s.Value), 12)]
			}
		}
	}
	return Release
}
