#!/bin/sh
# Runs each fuzz target in turn for $FUZZTIME. $FUZZ is a regular expression that picks among "FOLDER TARGET".
# An input that fails is kept in the package's testdata/fuzz, where it is a test from then on.
set -eu
cd "$(dirname "$0")/.."
targets=$(grep -rHo --include='*_test.go' --exclude-dir=build '^func Fuzz[A-Za-z0-9_]*' . | sed 's|/[^/]*:func | |' | sort | grep -E -- "${FUZZ:-.}") || {
	echo "no fuzz target matches $FUZZ" >&2
	exit 1
}
echo "$targets" | {
	failed=
	while read -r folder target; do
		echo "== $folder $target"
		go test -vet off -run '^$' -fuzz "^$target\$" -fuzztime "${FUZZTIME:-1m}" -fuzzminimizetime 5s "$folder" </dev/null || failed="$failed $folder:$target"
	done
	[ -z "$failed" ] || { echo "failed:$failed" >&2; exit 1; }
}
