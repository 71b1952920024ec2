# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# mixed.bash PROGRAMS SAMPLES, in the guest, for releases.sh: works each board with the fipctl and
# the examples of the build folder PROGRAMS, from the files that a release stored in SAMPLES.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
set -eE -o pipefail
trap 'echo "line $LINENO: $BASH_COMMAND: exit status $?" >&2' ERR

PATH=$1/bin:$1/examples:$PATH
samples=$2
cd /tmp

# settings FILE: each of its keys as a line "[SECTION] KEY = VALUE".
settings()
{
	local line section

	while read -r line; do
		case $line in
		'['*) section=$line ;;
		[a-z]*) echo "$section $line" ;;
		esac
	done <"$1"
}

apply_stored_configurations()
{
	local device line shown

	for device in fip0 binio0 arc0; do
		fipctl config apply $device "$samples/$device.ini"
		fipctl config show $device >shown.ini
		shown=$'\n'$(settings shown.ini)$'\n'
		settings "$samples/$device.ini" >stored
		[ -s stored ]
		while read -r line; do
			[[ $shown == *$'\n'"$line"$'\n'* ]] || fail "$device has lost '$line':$shown"
		done <stored
	done
}

work_worldfip()
{
	fipctl config apply fip1 "$top/tools/lab/examples/consumer.ini"
	fipctl var write fip0 pressure 1.5 -2
	expect_output '1.5 -2' fipctl var read fip1 pressure --wait --timeout 1s
	fipctl msg send fip0 order 513
	expect_output '02 01' fipctl msg recv fip1 --timeout 1s
	worldfip-cycle fip0 5 >cycles
	expect_match 'cycle 5: sensor valid, sum 36$' "$(<cycles)"
}

work_binio()
{
	start watch fipctl --timeout 5s io watch binio0 door --count 1
	fipctl io set binio0 horn=1
	finish watch
	expect_match 'input channel=2\.1 .*level=1' "$(<watch.out)"

	start follower binio-follow binio0 3.1 1.3
	expect_output 0 fipctl io get binio0 2.3
	labctl binio0 drive 3.1=1
	eventually expect_output 1 fipctl io get binio0 2.3
	kill "${started[follower]}"
	eventually expect_output 0 fipctl io get binio0 2.3
}

work_arcnet()
{
	start echo arcnet-echo arc1
	labctl ring0 join 9
	pause 2
	start reply fipctl --timeout 5s arc recv arc0 --count 1
	fipctl arc send arc0 2 7f 01 02
	finish reply
	expect_equal '7f 01 02' "$(<reply.out)"
	kill "${started[echo]}"
}

# Each capture has a frame of 300 bytes from node 2, which a further node now plays.
play_stored_captures()
{
	local capture expected

	printf -v expected 'cd%0598d' 5
	labctl arc1 pull
	labctl ring0 join 2
	pause 2
	for capture in arc0 ring0-wire; do
		start played fipctl --timeout 5s arc recv arc0 --count 1
		labctl ring0 play "$samples/$capture.pcap" from=2
		finish played
		expect_equal "$expected" "$(tr -d ' ' <played.out)" $capture.pcap
	done
}

apply_stored_configurations
work_worldfip
work_binio
work_arcnet
play_stored_captures
