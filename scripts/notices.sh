#!/bin/bash
# Prints the licences and notices of all that is linked or embedded in the programs.
set -euo pipefail
cd "$(dirname "$0")/.."
export CGO_ENABLED=0 LC_ALL=C

section() { printf '\n======== %s\n\n' "$1"; cat "$2"; }
licences_in() { find "$@" -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -name PATENTS \) ! -name '*.go'; }

# licences_of ROOT takes those of each package's folder on standard input, and of the folders above it.
licences_of() {
	local folder
	while read -r folder; do
		for (( ; ${#folder} >= ${#1}; )); do
			licences_in "$folder" -maxdepth 1
			# The Go fonts have theirs in a README.
			[ ! -f "$folder/ttfs/README" ] || echo "$folder/ttfs/README"
			folder=${folder%/*}
		done
	done
	[ ! -d "$1/THIRD_PARTY_LICENSES" ] || find "$1/THIRD_PARTY_LICENSES" -type f
	# FreeType offers two licences, of which this is the one taken.
	[ ! -f "$1/licenses/ftl.txt" ] || echo "$1/licenses/ftl.txt"
}

echo "occkit's programs hold the following works, unmodified. The source of each Go module is at its path and version,"
echo "from which 'go mod download PATH@VERSION' fetches it. ffmpeg is run, not included."
echo "occkit is based in part on the work of the FreeType Team (www.freetype.org), under the FreeType License."

goroot=$(go env GOROOT)
# Debian's Go keeps its licence elsewhere. The golang.org/x modules have the same one.
[ -f "$goroot/LICENSE" ] || goroot=$(go list -m -f '{{.Dir}}' golang.org/x/sys)
section "Go and its standard library" "$goroot/LICENSE"

packages=$(go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}' ./cmd/occ...)
cut -d'|' -f1,2 <<<"$packages" | sort -u | while IFS='|' read -r module root; do
	files=$(grep -F "$module|$root|" <<<"$packages" | cut -d'|' -f3 | licences_of "$root" | sort -u)
	[ -n "$files" ] || { echo "$module has no licence file" >&2; exit 1; }
	while read -r file; do section "$module: ${file#"$root"/}" "$file"; done <<<"$files"
done

# What is embedded from this tree lies beside its licence.
go list -deps -f '{{with .Module}}{{if .Main}}{{range $.EmbedFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{end}}{{end}}' ./cmd/occ... |
	sed 's|/[^/]*$||' | sort -u | while read -r folder; do
	licences_in "$folder" -maxdepth 1 | while read -r file; do section "${folder##*/}: ${file##*/}" "$file"; done
done
