#!/bin/bash
# Makes the manual's pictures of the samples afresh. It needs Chromium.
set -euo pipefail
cd "$(dirname "$0")/.."
images=docs/images work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# frames CLIP PICTURE FIRST EVERY COUNT FILTERS sets some of a clip's frames side by side.
frames() {
	ffmpeg -nostdin -v error -y -i "$1" -vf "select='gte(n,$3)*not(mod(n-$3,$4))',$6,tile=$5x1:padding=4:color=white" -frames:v 1 -q:v 4 "$images/$2"
}
frames samples/beacon.mp4 point-light.jpg 30 1 10 crop=84:84:556:84
frames samples/rsfsk.mp4 stripes.jpg 20 4 4 scale=-2:160

bin/occsynth film --mode pixnet --text hello --set screen=480x400 --camera seconds=0.1 --out "$work/pixnet.mp4"
ffmpeg -nostdin -v error -y -ss 0.5 -i samples/qr.mp4 -ss 0.35 -i samples/aql.mp4 -ss 0.25 -i samples/haql.mp4 -i "$work/pixnet.mp4" -frames:v 1 -q:v 4 \
	-filter_complex "$(for i in 0 1 2 3; do echo "[$i]setpts=N,scale=-2:200,crop='min(iw,250)':200,setsar=1,pad=iw+4:ih:color=white[p$i];"; done)[p0][p1][p2][p3]hstack=4" $images/screens.jpg

bin/occlabel samples/beacon.mp4 --at 3.15 --video "$work/annotated.png"
ffmpeg -nostdin -v error -y -i "$work/annotated.png" -q:v 2 $images/annotated.jpg
bin/occdecode samples/beacon.mp4 --html "$work/page.html" >/dev/null
chromium --headless --no-sandbox --hide-scrollbars --window-size=1000,1170 --virtual-time-budget=3000 --screenshot=$images/report.png "file://$work/page.html" 2>/dev/null
