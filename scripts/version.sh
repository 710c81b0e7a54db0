#!/bin/sh
# Prints this tree's version, in a form that rises from commit to commit and that dpkg takes.
set -eu
cd "$(dirname "$0")/.."
version=$(sed -n 's/^const Release = "\(.*\)"/\1/p' internal/base/version/version.go)
# An unpacked archive has no commit, even where it lies within some other repository.
if [ -e .git ] && commit=$(TZ=UTC git -c log.showSignature=false log -1 --abbrev=12 --date=format-local:%Y%m%d%H%M%S --format=%cd.%h 2>/dev/null); then
	# A batch does its files again when the version changes, so each state of an edited tree has its own.
	edits=$(git diff --no-ext-diff HEAD | cksum)
	if [ "${edits#* }" != 0 ]; then
		version=$version+git$commit.edited${edits% *}
	elif ! git tag --points-at HEAD | grep -qxF "v$version"; then
		version=$version+git$commit
	fi
fi
echo "$version"
