#!/bin/bash
# same-reports.sh COMMAND...: runs another platform's occdecode on the samples, from files, from a pipe and, unless NO_BATCH is set, as a batch.
# It must find the same good packets as bin/occdecode.
set -euo pipefail
cd "$(dirname "$0")/.."
good() { grep -o '"status":"ok"[^}]*' | sed 's/,"corrected":[0-9]*//' | sort; }
same() {
	[ -n "$2" ] && [ "$2" = "$3" ] || { printf '%s gives\n%s\nand not\n%s\n' "$1" "$3" "$2" >&2; exit 1; }
	echo "ok  $1"
}
for sample in samples/*.mp4; do
	same "$sample" "$(bin/occdecode --json "$sample" | good)" "$("$@" --json "$sample" | good)"
done
same "a pipe" "$(bin/occdecode --json samples/ufsook.mp4 | good)" "$(ffmpeg -v error -i samples/ufsook.mp4 -c copy -f matroska - | "$@" --json - | good)"
[ -z "${NO_BATCH:-}" ] || exit 0
rm -rf build/batch
"$@" batch 'samples/*.mp4' --out build/batch >/dev/null
same "a batch" "$(bin/occdecode --json samples/*.mp4 | good)" "$(cat build/batch/reports/* | good)"
