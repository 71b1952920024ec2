#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl capture, judged by the lab's recording of the same wire and by tshark.
# lab: host-per-kernel
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

files=$top/build/out/capture-$FIP_LAB_KERNEL
rm -rf "$files"
mkdir -p "$files"
"$top/tools/lab/run" -- bash "$here/capture.bash" "$files" </dev/null 2>&1 | sed 's/^/# /'
guest_status=${PIPESTATUS[0]}

# frames FILE SKIP: each record as hex, without its first SKIP bytes.
frames()
{
	/usr/bin/python3 -c 'import struct, sys
data = open(sys.argv[1], "rb").read()[24:]
while data:
    end = 16 + struct.unpack_from("I", data, 8)[0]
    print(data[16 + int(sys.argv[2]):end].hex())
    data = data[end:]' "$files/$1.pcap" "$2"
}

# expect_on_wire CAPTURE WIRE SKIP
expect_on_wire()
{
	expect_match . "$(frames "$1" "$3")"
	expect_equal "" "$(comm -23 <(frames "$1" "$3" | sort -u) <(frames "$2" "$3" | sort -u))" \
		"frames of $1 that were never on the wire"
	expect_equal "$(frames "$1" 0 | wc -l)" "$(jq .frames "$files/$1.out")" "frames reported"
}

test_the_commands_in_the_guest_behaved()
{
	expect_equal 0 "$guest_status"
}

test_a_station_rebuilds_the_frames_of_the_wire()
{
	expect_on_wire fip0 fip-wire 4
	expect_match "030601.*0240093fc00000c000000005" "$(frames fip0 4)"
	expect_match "030610.*024009010203040506070805" "$(frames fip0 4)"
	expect_match "000200000100c0de" "$(frames fip0 4)"
	expect_match "030601.*0240093fc00000c000000005.*000200000100c0de" "$(frames fip1 4; frames fip1 4)"
	expect_equal 4 "$(frames piped 0 | wc -l)"
}

test_the_f403_link_is_recorded_both_ways()
{
	expect_on_wire binio0 binio-wire 0
	expect_match $'(^|\n)00c58[4-7]2[05]01[0-9a-f]*c0\n01c5' "$(frames binio0 0)"
}

test_arcnet_has_what_was_delivered()
{
	expect_on_wire arc0 arc-wire 4
	expect_equal "0102fd00cd0102 020100d4cd$(printf %0598d 5)" "$(frames arc0 0 | xargs)"
	expect_output '' frames silent 0
}

test_wireshark_decodes_them_all()
{
	local file

	for file in fip0:worldfip fip1:worldfip binio0:dsfi2 arc0:arcnet; do
		"$top/selftests/tshark-with" worldfip -r - -T fields \
			-e frame.protocols -e _ws.expert.message <"$files/${file%:*}.pcap" 2>/dev/null |
			sort -u >decoded
		expect_match "${file#*:}" "$(<decoded)"
		[ "${file#*:}" = arcnet ] || expect_equal "" "$(cut -f 2 decoded | xargs)" "complaints"
	done
}

run_tests
