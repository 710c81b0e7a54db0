#!/bin/sh
# Builds bin/occlens and what is installed beside it, if OpenCV is there. The other programs do not need it, so a failure here does not stop them.
set -eu
cd "$(dirname "$0")/.."
share=build/occlens-share
rm -rf $share
if ! pkg-config --exists opencv4 2>/dev/null; then
	echo "occlens is left out, since pkg-config finds no OpenCV 4. On Debian, 'make opencv-tools' installs it." >&2
	exit
fi
if ! CGO_ENABLED=1 go -C opencv build -ldflags "$LINK_FLAGS" -o ../bin/ ./cmd/occlens; then
	echo "occlens is left out, since it does not build with OpenCV $(pkg-config --modversion opencv4). docs/opencv.md says which versions go together." >&2
	exit
fi
scripts/describe.sh bin/occlens $share
mkdir -p $share/doc/occkit
cp "$(go -C opencv list -m -f '{{.Dir}}' gocv.io/x/gocv)/LICENSE.txt" $share/doc/occkit/GOCV-LICENSE
