#!/bin/bash
# Lists what the programs in the folder $1 offer to scripts, one thing on each line: commands, flags, modes,
# options with their defaults and named values, and the label classes' numbers.
set -euo pipefail
bin=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The completion script for fish names every command and flag, and marks with -r the flags that take a value.
for program in occdecode occlabel occsynth; do
	"$bin/$program" completion fish | sed -e "s/ -d '.*//" -e "s/'__fish_[a-z]*_no_subcommand'/'__fish_seen_subcommand_from -'/" |
		awk -F"'" -v program=$program '/seen_subcommand_from/ {
			commands = split($2, command, " "); words = split($3, word, " ")
			for (c = 2; c <= commands; c++) for (w = 1; w < words; w++) if (word[w] ~ /^-[ls]$/)
				print program, command[c], (word[w] == "-l" ? "--" : "-") word[w+1] ($3 ~ / -r/ ? " VALUE" : "")
		}'
done

"$bin/occsynth" film --help | awk '/Keys of/ { flag = $3; sub(":", "", flag); next } /^OPTIONS/ { flag = "" } flag && NF { print "occsynth film", flag, $1 }'

"$bin/occdecode" modes --json | tr '{' '\n' | awk -F'"' '
	$2 == "name" { mode = $4; print "mode", mode }
	$2 == "key" {
		print "mode", mode, "option", $4, "default=" $12
		if ((values = split($8, value, "|")) > 1) for (v = 1; v <= values; v++) print "mode", mode, "option", $4, "takes", value[v]
	}'

"$bin/occsynth" film --mode ufsook --id a7 --camera width=32 --camera height=32 --out "$scratch/lamp.png" --labels "$scratch/labels" --format yolo 2>/dev/null
sed -n 's/^ *\([0-9][0-9]*\): /class \1 /p' "$scratch/labels/data.yaml"
