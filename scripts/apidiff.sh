#!/bin/bash
# Fails if an exported Go name of the release $2 is lost or changed. $1 is the apidiff program.
set -euo pipefail
apidiff=$(realpath "$1")
release=$2
cd "$(dirname "$0")/.."
module=$(go list -m)
old=$(mktemp -d)
trap 'rm -rf "$old"' EXIT
mkdir "$old/tree"
git archive "$release" | tar -x -C "$old/tree"

# Some exported types are aliases of internal ones, and apidiff takes an internal package's move for a change of
# those types. So the release's packages are first moved to where they are now, and the types are still compared.
internal_packages() { find . -name '*.go' -path '*/internal/*' -printf '%h\n' | sed 's|^\./||' | sort -u; }
present=$(internal_packages)
(
	cd "$old/tree"
	find . -name '*_test.go' -delete
	for from in $(internal_packages); do
		to=$(grep "/${from##*/}\$" <<<"$present" | head -n 1) || continue
		! grep -qxF "$from" <<<"$present" || continue
		mkdir -p "$to"
		find "$from" -maxdepth 1 -type f -exec mv -t "$to" {} +
		echo "s|\"$module/$from\"|\"$module/$to\"|" >>../moves.sed
	done
	[ ! -f ../moves.sed ] || find . -name '*.go' -exec sed -i -f ../moves.sed {} +
	"$apidiff" -m -allow-internal -w ../api "$module"
)
# Of the internal names, only the types that users can reach count, with their fields and methods.
reachable='/(unit|codes|option)\.(\(\*)?(Box|Point|Seconds|Hertz|Value|Option|Setting)[.):]'
changes=$("$apidiff" -m -allow-internal -incompatible "$old/api" "$module" |
	reachable=$reachable awk '$2 ~ ENVIRON["reachable"] || ($2 == "package" ? $3 : $2) !~ /internal\//')
if [ -n "$changes" ]; then
	printf 'These exported names differ from release %s:\n%s\n' "$release" "$changes" >&2
	exit 1
fi
echo "Every exported Go name of release $release is kept."
