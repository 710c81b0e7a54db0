#!/bin/sh
# Says what to do where Go is missing or too old. An old Go would only complain of go.mod's syntax.
set -eu
cd "$(dirname "$0")/.."
wanted=$(sed -n 's/^go //p' go.mod)
fail() {
	echo "occkit needs Go $wanted or later, and $1." >&2
	echo "Install it from https://go.dev/dl/ and put it first on the PATH. Go 1.21 or later fetches it itself with GOTOOLCHAIN=auto." >&2
	exit 1
}
command -v go >/dev/null || fail "there is no go on the PATH"
# Within the module, this is the toolchain that Go switches to, if it may.
have=$(go env GOVERSION) || fail "$(command -v go) could not fetch it"
have=$(echo "$have" | sed 's/^[^0-9]*\([0-9.]*\).*/\1/')
[ "$(printf '%s\n' "$wanted" "$have" | sort -V | head -n 1)" = "$wanted" ] || fail "$(command -v go) is ${have:-older}"
