#!/bin/sh
# Makes build/share: all that is installed beside the programs.
set -eu
cd "$(dirname "$0")/.."
share=build/share doc=build/share/doc/occkit
rm -rf $share $share.version
mkdir -p $share/man/man1 $share/bash-completion/completions $share/zsh/site-functions $share/fish/vendor_completions.d $doc
for source in cmd/occ*; do
	name=${source#cmd/}
	"bin/$name" man >"$share/man/man1/$name.1"
	"bin/$name" completion bash >"$share/bash-completion/completions/$name"
	"bin/$name" completion zsh >"$share/zsh/site-functions/_$name"
	"bin/$name" completion fish >"$share/fish/vendor_completions.d/$name.fish"
done
cp -R README.md LICENSE docs samples $doc
scripts/notices.sh >$doc/THIRD-PARTY-NOTICES
scripts/version.sh >$share.version
