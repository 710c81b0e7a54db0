#!/bin/bash
# Times occdecode against ffmpeg's bare decoding, in turn, and gives the best of each and the peak memory.
# Arguments name the clips: 1080p, 4k, nothing, sign and long. Each is made once, in build/bench.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/need.sh /usr/bin/time:time
folder=build/bench
mkdir -p $folder
[ $# -gt 0 ] || set -- 1080p 4k nothing sign long

encode() { ffmpeg -nostdin -v error -y "${@:2}" $folder/part.mp4 && mv $folder/part.mp4 "$folder/$1.mp4"; }
# grainy NAME LOOPS SOURCE BITRATE [FILTER] adds a phone's noise at a phone's bit rate.
grainy() { encode "$1" -stream_loop "$2" -i "$3" -vf "${5:-}noise=alls=4:allf=t" -c:v libx264 -preset veryfast -b:v "$4"; }
repeat() { encode "$1" -stream_loop "$2" -i "$folder/$3.mp4" -c copy; }
film() {
	bin/occsynth film "$@" --camera width=1920 --camera height=1080 --camera seconds=8 --camera shake=10 --camera decoys=4 \
		--out $folder/source.mp4 >/dev/null
}
mixed() {
	source=../shared/clips/mixed-scene.mp4
	[ -f $source ] || { film --mode rsfsk --text hello --place aspect=0.4; source=$folder/source.mp4; }
}
prepare() {
	[ -f "$folder/$1.mp4" ] || case $1 in
	1080p) mixed; grainy 1080p 3 $source 17M ;;
	4k) mixed; grainy once 0 $source 45M scale=iw*2:ih*2,; repeat 4k 1 once ;;
	nothing) film --mode fsk --set tones=100 --payload 0 --place size=20; grainy once 0 $folder/source.mp4 17M; repeat nothing 3 once ;;
	sign)
		film --mode ufsook --id 4f --set copies=100 --set multiphase=spatial --place size=16
		grainy once 0 $folder/source.mp4 17M; repeat sign 3 once ;;
	long) prepare 1080p; repeat long 9 1080p ;;
	*) echo "unknown clip $1: 1080p, 4k, nothing, sign or long" >&2; exit 2 ;;
	esac
}
measure() { /usr/bin/time -o $folder/time -f '%e %M %U %S' "$@" >/dev/null || [ $? = 1 ]; tail -n 1 $folder/time; }

for name; do
	prepare "$name"
	rounds=${ROUNDS:-3}
	[ "$name" != long ] || rounds=$((rounds > 0))
	for _ in $(seq "$rounds"); do
		echo "$(measure ffmpeg -nostdin -v error -i "$folder/$name.mp4" -f null -) $(measure bin/occdecode --json "$folder/$name.mp4")"
	done | awk -v name="$name" '
		NR == 1 || $1 < bare { bare = $1 }
		NR == 1 || $5 < ours { ours = $5; cpu = $7 + $8 }
		$6 > memory { memory = $6 }
		END { if (NR) printf "%-8s ffmpeg %.2f s, occdecode %.2f s: %.2f×; %.1f s of CPU, peak %d MB\n", name, bare, ours, ours / bare, cpu, memory / 1024 }'
done
