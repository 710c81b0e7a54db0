#!/bin/bash
# Times occdecode on QR clips beside zbarimg on the same frames, which are extracted beforehand and not timed.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/need.sh zbarimg:zbar-tools
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
if [ $# = 0 ]; then
	head -c 40000 /dev/urandom >"$folder/payload"
	bin/occsynth film --mode qr --set version=40 --payload-file "$folder/payload" --camera width=1920 --camera height=1080 --out "$folder/qr.mp4"
	set -- "$folder/qr.mp4"
fi
seconds() { TIMEFORMAT=%R; { time "$@" >/dev/null 2>&1 || true; } 2>&1; }
for clip; do
	rm -f "$folder"/*.pgm
	ffmpeg -nostdin -v error -i "file:$clip" -fps_mode passthrough "$folder/%04d.pgm"
	echo "$(seconds zbarimg --nodbus -q -Sdisable -Sqrcode.enable "$folder"/*.pgm) $(seconds bin/occdecode --json -- "$clip")" |
		awk -v name="$(basename "$clip")" '{ printf "%-28s zbarimg %.2f s, occdecode %.2f s: %.1f× as fast\n", name, $1, $2, $1 / $2 }'
done
