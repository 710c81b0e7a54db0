#!/bin/sh
# Packs the programs and build/share as dist/occkit_VERSION_ARCHITECTURE.deb.
set -eu
cd "$(dirname "$0")/.."
scripts/need.sh dpkg-deb:dpkg
umask 022
root=build/deb version=$(cat build/share.version) architecture=$(dpkg --print-architecture)
doc=$root/usr/share/doc/occkit
rm -rf $root
DESTDIR=$root PREFIX=/usr scripts/install.sh install

# Debian's own places and forms.
mv $root/usr/share/zsh/site-functions $root/usr/share/zsh/vendor-completions
gzip -9n $root/usr/share/man/man1/*
cp packaging/copyright $doc

mkdir -p $root/DEBIAN dist
sed -e "s/@VERSION@/$version/; s/@ARCHITECTURE@/$architecture/; s/@SIZE@/$(du -sk $root | cut -f1)/" packaging/control >$root/DEBIAN/control
(cd $root && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)
dpkg-deb --root-owner-group -Zgzip --build $root "dist/occkit_${version}_$architecture.deb"
