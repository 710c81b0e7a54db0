#!/bin/sh
# Installs the Debian package of each COMMAND:PACKAGE whose command is missing.
# COMMAND may be several, parted by commas, of which one is enough; and each may be a glob.
set -eu
present() {
	for command in $(echo "$1" | tr , ' '); do
		command -v "$command" >/dev/null && return
	done
	return 1
}
missing=
for pair; do
	case "$missing " in *" ${pair#*:} "*) continue ;; esac
	present "${pair%%:*}" || missing="$missing ${pair#*:}"
done
[ -n "$missing" ] || exit 0
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
if ! present apt-get || ! present "${as_root:-apt-get}"; then
	echo "please install:$missing" >&2
	exit 1
fi
echo "installing:$missing" >&2
# One broken source does not keep the others from serving.
$as_root apt-get update -qq || true
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 $missing
