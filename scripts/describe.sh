#!/bin/sh
# describe.sh PROGRAM SHARE: writes a program's man page and completion scripts under a folder such as /usr/share.
set -eu
name=${1##*/} share=$2
mkdir -p "$share/man/man1" "$share/bash-completion/completions" "$share/zsh/site-functions" "$share/fish/vendor_completions.d"
"$1" man >"$share/man/man1/$name.1"
"$1" completion bash >"$share/bash-completion/completions/$name"
"$1" completion zsh >"$share/zsh/site-functions/_$name"
"$1" completion fish >"$share/fish/vendor_completions.d/$name.fish"
