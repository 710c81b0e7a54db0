#!/bin/bash
# Times occlabel --video, decoding included, against a plain ffmpeg re-encode with the same settings, in turn, and gives
# the best of each. With SAVED=1, occlabel reuses a saved report.
# The clips are made once, in build/bench. A file may be named in place of a clip.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=build/bench rounds=${ROUNDS:-3} TIMEFORMAT='%R %U %S'
mkdir -p $folder

# film NAME WIDTH HEIGHT FLAG... makes 24 s of a hand-held scene, with sound, at a phone's noise and bit rate.
film() {
	clip=$folder/label-$1.mp4
	[ -f "$clip" ] && return
	bin/occsynth film "${@:4}" --camera width="$2" --camera height="$3" --camera seconds=6 --camera shake=10 --camera decoys=4 --out $folder/label-source.mp4
	ffmpeg -nostdin -v error -y -stream_loop 3 -i $folder/label-source.mp4 -f lavfi -i sine=d=24 -vf noise=alls=4:allf=t \
		-c:v libx264 -preset veryfast -b:v $((8 * $2 * $3)) $folder/label-part.mp4
	mv $folder/label-part.mp4 "$clip"
}
measure() { { time "$@" >/dev/null 2>$folder/label.log || [ $? = 1 ] || { cat $folder/label.log >&3; exit 2; }; } 3>&2 2>&1; }

[ $# = 0 ] && set -- stripes lamps
for name; do
	case $name in
	stripes) film stripes 1920 1080 --mode rsfsk --text hello --place aspect=0.4 ;;
	lamps) film lamps 1280 720 --mode ds8psk --set groups=2 --text a ;;
	*) clip=$name ;;
	esac
	reuse=()
	if [ -n "${SAVED:-}" ]; then
		bin/occdecode --json --detail "$clip" >$folder/label.json || [ $? = 1 ]
		reuse=(--report "$folder/label.json")
	fi
	for _ in $(seq "$rounds"); do
		plain=$(measure ffmpeg -nostdin -v error -y -i "$clip" -fps_mode passthrough -c:v libx264 -preset veryfast -crf 20 -pix_fmt yuv420p \
			-c:a copy -movflags +faststart $folder/label-plain.mp4)
		ours=$(measure bin/occlabel "$clip" "${reuse[@]}" --video $folder/label-ours.mp4)
		echo "$plain $ours"
	done | awk -v name="$name" '
		function least(a, b) { return NR == 1 || b < a ? b : a }
		{ wall = least(wall, $1); cpu = least(cpu, $2 + $3); ourWall = least(ourWall, $4); ourCPU = least(ourCPU, $5 + $6) }
		END { if (NR) printf "%-8s ffmpeg %.1f s, occlabel %.1f s: %.2f×; CPU %.1f s and %.1f s: %.2f×\n", name, wall, ourWall, ourWall / wall, cpu, ourCPU, ourCPU / cpu }'
done
