// Package version says which build this is.
package version

import (
	"runtime/debug"
	"strings"
)

// Release is the number of the release. scripts/version.sh reads it here.
const Release = "0.1.0"

// stamped is set by the Makefile, since Go's own record of the commit can be switched off.
var stamped string

// String is the release, with the commit where the build knows it.
func String() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		// Go names a commit after the last tag, which need not be this release.
		if _, commit, untagged := strings.Cut(info.Main.Version, "-"); untagged {
			return Release + "+go" + strings.NewReplacer("-", ".", "+", ".").Replace(commit)
		}
		return info.Main.Version[1:]
	}
	return Release
}
