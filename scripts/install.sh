#!/bin/sh
# install.sh install|uninstall: puts the programs and build/share under $DESTDIR$PREFIX, or takes them away.
set -eu
cd "$(dirname "$0")/.."
# Only some shells expand the tilde in "make PREFIX=~/.local".
case $PREFIX in \~ | \~/*) PREFIX=$HOME${PREFIX#\~} ;; esac
root=${DESTDIR:-}$PREFIX
umask 022

if [ "$1" = uninstall ]; then
	for source in cmd/occ* opencv/cmd/occ*; do
		name=${source##*/}
		rm -f "$root/bin/$name" "$root/share/man/man1/$name.1" "$root/share/bash-completion/completions/$name" \
			"$root/share/zsh/site-functions/_$name" "$root/share/fish/vendor_completions.d/$name.fish"
	done
	rm -rf "$root/share/doc/occkit"
	exit
fi

put() { mkdir -p "$(dirname "$root/$3")" && install -m "$1" "$2" "$root/$3"; }
for source in cmd/occ*; do
	put 755 "${PROGRAMS:-bin}/${source#cmd/}" "bin/${source#cmd/}"
done
# Pages of an earlier release must not linger.
rm -rf "$root/share/doc/occkit"
find build/share -type f | while read -r file; do put 644 "$file" "${file#build/}"; done
# A package names its own programs, and leaves out occlens so as not to depend on OpenCV.
if [ -z "${PROGRAMS:-}" ] && [ -d build/occlens-share ]; then
	put 755 bin/occlens bin/occlens
	find build/occlens-share -type f | while read -r file; do put 644 "$file" "${file#build/occlens-}"; done
fi

[ -z "${DESTDIR:-}" ] || exit 0
scripts/need.sh ffmpeg:ffmpeg ffprobe:ffmpeg || echo "occkit is installed, and reads no video until ffmpeg is too" >&2
case :$PATH: in *":$root/bin:"*) ;; *) echo "$root/bin is not on the PATH" >&2 ;; esac
