#!/bin/bash
# Times occdecode against ffmpeg's bare decoding, in turn, and gives the best of each and the peak memory.
# The clips are made once, in build/bench.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/need.sh /usr/bin/time:time
folder=build/bench rounds=${ROUNDS:-3}
mkdir -p $folder

# lengthen NAME SOURCE [FILTER] loops a clip with noise at a phone's bit rate.
lengthen() {
	[ -f "$folder/$1.mp4" ] && return
	ffmpeg -v error -y -stream_loop 3 -i "$2" -vf "${3:-}noise=alls=4:allf=t" -c:v libx264 -preset veryfast -b:v 17M "$folder/part.mp4"
	mv "$folder/part.mp4" "$folder/$1.mp4"
}
film() {
	name=$1; shift
	[ -f "$folder/$name.mp4" ] && return
	bin/occsynth film "$@" --camera width=1920 --camera height=1080 --camera seconds=8 --camera shake=10 --camera decoys=4 --out $folder/source.mp4
	lengthen "$name" $folder/source.mp4
}
measure() { /usr/bin/time -o $folder/time -f '%e %M' "$@" >/dev/null || [ $? = 1 ]; tail -n 1 $folder/time; }

mixed=../shared/clips/mixed-scene.mp4
for name in ${@:-1080p}; do
	case $name in
	1080p) if [ -f $mixed ]; then lengthen 1080p $mixed; else film 1080p --mode rsfsk --text hello --place aspect=0.4; fi ;;
	nothing) film nothing --mode fsk --set tones=100 --payload 0 --place size=20 ;;
	sign) film sign --mode ufsook --id 4f --set copies=100 --set multiphase=spatial --place size=16 ;;
	*) echo "unknown clip $name: 1080p, nothing or sign" >&2; exit 2 ;;
	esac
	for _ in $(seq "$rounds"); do
		echo "$(measure ffmpeg -v error -i "$folder/$name.mp4" -f null -) $(measure bin/occdecode --json "$folder/$name.mp4")"
	done | awk -v name="$name" '
		NR == 1 || $1 < bare { bare = $1 }
		NR == 1 || $3 < ours { ours = $3 }
		$4 > memory { memory = $4 }
		END { printf "%-8s ffmpeg %.2f s, occdecode %.2f s: %.2f×, peak %d MB\n", name, bare, ours, ours / bare, memory / 1024 }'
done
