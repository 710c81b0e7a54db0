#!/bin/bash
# Runs the Windows build under Wine, with a Windows ffmpeg: it decodes the samples, and writes and reads back a clip and a dataset.
# Go's own tests cannot run there, since Wine 8 lacks the call with which they remove their folders.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/need.sh wine:wine '/usr/lib/wine/wine64,wine64:wine64' x86_64-w64-mingw32-ld:binutils-mingw-w64-x86-64
tools=build/tools/windows
scripts/npm-file.sh @ffmpeg-installer/win32-x64@4.1.0 ffmpeg.exe $tools
scripts/npm-file.sh @ffprobe-installer/win32-x64@5.0.0 ffprobe.exe $tools
export WINEPREFIX=$PWD/build/wine WINEPATH=Z:$PWD/$tools WINEDEBUG=-all GOOS=windows GOARCH=amd64
wineboot --init 2>/dev/null
# Go takes its random numbers from a library that Wine 8 lacks. This one forwards to an older function that does the same.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
if [ ! -e "$random" ]; then
	printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >$tools/random.def
	x86_64-w64-mingw32-ld --shared --entry 0 -o "$random" $tools/random.def
fi
trap 'wineserver --kill' EXIT
go build -o $tools/ ./cmd/occ...
scripts/same-reports.sh wine $tools/occdecode.exe

rm -rf build/written && mkdir -p build/written/frames
wine $tools/occsynth.exe film --mode ufsook --id 5e --camera turned=on --out build/written/clip.mp4
wine $tools/occlabel.exe build/written/clip.mp4 --video build/written/seen.mp4 --format mot --out build/written/set
ffmpeg -v error -i build/written/clip.mp4 build/written/frames/%d.png
for input in 'c*.mp4' frames; do
	wine $tools/occdecode.exe --json "build/written/$input" | grep -c '"status":"ok","check":"repeat","id":"5e"' >/dev/null
	echo "ok  $input"
done
test -s build/written/seen.mp4 -a -s build/written/set/gt/gt.txt
