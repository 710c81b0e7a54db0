#!/bin/sh
# package.sh NFPM PROGRAMS ARCHITECTURE: packs a folder of programs and build/share as dist/occkit_VERSION_ARCHITECTURE.deb.
set -eu
cd "$(dirname "$0")/.."
umask 022
top=$PWD root=build/deb
VERSION=$(cat build/share.version) ARCHITECTURE=$3
export VERSION ARCHITECTURE
rm -rf $root
PROGRAMS=$2 DESTDIR=$root PREFIX=/usr scripts/install.sh install

# Debian's own places and forms.
mv $root/usr/share/zsh/site-functions $root/usr/share/zsh/vendor-completions
gzip -9n $root/usr/share/man/man1/*
cp packaging/copyright $root/usr/share/doc/occkit

mkdir -p dist
cd $root
"$top/$1" package --config "$top/packaging/nfpm.yaml" --packager deb --target "$top/dist/occkit_${VERSION}_$ARCHITECTURE.deb"
