#!/bin/bash
# Runs the Windows build under Wine, with a Windows ffmpeg: the tests of what differs there, and then the samples.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/need.sh wine:wine '/usr/lib/wine/wine64,wine64:wine64' x86_64-w64-mingw32-ld:binutils-mingw-w64-x86-64
tools=build/tools/windows
scripts/npm-file.sh @ffmpeg-installer/win32-x64@4.1.0 ffmpeg.exe $tools
scripts/npm-file.sh @ffprobe-installer/win32-x64@4.1.0 ffprobe.exe $tools
export WINEPREFIX=$PWD/build/wine WINEPATH=Z:$PWD/$tools WINEDEBUG=-all GOOS=windows GOARCH=amd64
wineboot --init 2>/dev/null
# Go takes its random numbers from a library that Wine 8 lacks. This one forwards to an older function that does the same.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
if [ ! -e "$random" ]; then
	printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >$tools/random.def
	x86_64-w64-mingw32-ld --shared --entry 0 -o "$random" $tools/random.def
fi
trap 'wineserver --kill' EXIT
go test -exec wine ./internal/base/atomicfile ./internal/base/filelock ./video
go build -o $tools/ ./cmd/occdecode
scripts/same-reports.sh wine $tools/occdecode.exe
