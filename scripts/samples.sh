#!/bin/sh
# Makes the clips in samples/ afresh.
set -eu
cd "$(dirname "$0")/.."
film() { name=$1; shift; bin/occsynth film --camera crf=25 --camera noise=1 "$@" --out "samples/$name"; }
held="--camera fps=30000/1001 --camera shake=6 --camera drift=0.1"
# shellcheck disable=SC2086
{
	film ufsook.mp4 --mode ufsook --id a7 --payload b $held --camera decoys=3 --camera seconds=5
	film beacon.mp4 --mode ufsook --id a7 --payload b $held --camera seconds=5 --camera width=854 --camera height=480 \
		--backdrop samples/launch-pad.jpg --camera ambient=0.7 --place x=604 --place y=124 --place size=12 --place colour=amber --place glare=0.03
	film rsfsk.mp4 --mode rsfsk --text hello $held --place aspect=0.7
	film cmfsk.mp4 --mode cmfsk --text hi --place wall=on
	film cook.mp4 --mode cook --set variant=2 --text 'on and off, in turn' --place aspect=0.5
	film ds8psk.mp4 --mode ds8psk --set dimming=3 --set groups=2 --text car
	film vppm.mp4 --mode vppm --text 'high speed' --camera stamp-fps=30
	film qr.mp4 --mode qr --set version=1 --set ready=on --text 'one message in three symbols, joined' $held --place tilt=20 --place size=260
	film aql.mp4 --mode aql --set fec=rs --text 'three bits in every cell' $held --place size=240 --place angle=8
	film haql.mp4 --mode haql --text hidden --camera ambient=0.03 --camera crf=20
	film ook.jpg --profile samples/ook.toml --payload 5
}
