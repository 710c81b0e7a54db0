#!/bin/sh
# Makes build/share: all that is installed beside the programs.
set -eu
cd "$(dirname "$0")/.."
share=build/share doc=build/share/doc/occkit
rm -rf $share $share.version
mkdir -p $doc
for source in cmd/occ*; do scripts/describe.sh "bin/${source#cmd/}" $share; done
cp -R README.md LICENSE docs samples $doc
scripts/notices.sh >$doc/THIRD-PARTY-NOTICES
scripts/version.sh >$share.version
