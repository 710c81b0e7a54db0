#!/bin/sh
# dist.sh NFPM SYSTEM/ARCHITECTURE...: fills dist/ with an archive for each platform, a Debian package for each Linux, and their checksums.
set -eu
cd "$(dirname "$0")/.."
umask 022
nfpm=$1 version=$(cat build/share.version)
shift
rm -rf dist build/dist
mkdir -p dist
for platform; do
	system=${platform%/*} architecture=${platform#*/}
	name=occkit_${version}_${system}_$architecture
	folder=build/dist/$name
	mkdir -p "$folder"
	GOOS=$system GOARCH=$architecture go build -ldflags "$LINK_FLAGS" -o "$folder/" ./cmd/occ...
	[ "$system" != linux ] || scripts/package.sh "$nfpm" "$folder" "$architecture"
	cp -R build/share/doc/occkit/. "$folder"
	# Each system links a few modules of its own.
	GOOS=$system GOARCH=$architecture scripts/notices.sh >"$folder/THIRD-PARTY-NOTICES"
	if [ "$system" = windows ]; then
		scripts/need.sh zip:zip
		(cd build/dist && zip -qrX "../../dist/$name.zip" "$name")
	else
		cp -R build/share/man "$folder"
		tar -czf "dist/$name.tar.gz" -C build/dist --owner=0 --group=0 "$name"
	fi
done
cd dist
sha256sum occkit_* >SHA256SUMS
