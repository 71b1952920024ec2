#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The Wireshark dissector on made-up records. fipctl/wire.sh gives it the lab's recordings.
# lab: host
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/wireshark/tshark.bash
. "$here/tshark.bash"

# records LINK_TYPE: in.pcap, from a line of hex bytes for each record.
records()
{
	sed 's/^/0 /' | text2pcap -q -l "$1" - in.pcap >/dev/null 2>&1
}

lines()
{
	printf '%s\n' "$@"
}

# The FCS of both frames is the one that CERN's nanoFIP design gives.
test_a_presence_transaction()
{
	lines "01 00 01 03 03 14 5a ba 2e" "01 01 02 01 02 50 05 80 03 00 f0 00 9a 24" \
		"01 00 ff 01 03 14 5a ba 2f" | records 147
	expect_output "$(lines "ID_DAT 145a|0x145a|1|64000" \
		"RP_DAT 145a: 80 03 00 f0 00|0x145a|1|40400" "ID_DAT 145a [bad FCS]|0x145a|0|")" \
		fields in.pcap worldfip _ws.col.Info worldfip.id worldfip.fcs_status worldfip.duration_ns
}

test_stp_and_dsfi2()
{
	records 148 <<-EOF
		00 c5 81 22 01 db dc db dd db de db df c7 5e c0
		01 c5 01 01 db dc db dd db de db df e3 40 c0
		00 c5 8f 25 01 00 01 db dd 98 c0
		00 c5 86 22 01 43 73 c0
		01 c5 06 01 05 67 db de c0
		00 c5 89 01 01 b1 61 c0
		01 c5 51 01 58 cd c0
		00 a5
	EOF
	expect_output "$(lines "REQ handler RegisterTest: c0 db a5 c5|" \
		"ACK handler RegisterTest: c0 db a5 c5|1" "REQ group 3 SetOutputValue: 00 01|" \
		"REQ group 1 GetInputValues|" "ACK group 1 GetInputValues (event pending): 05|4" \
		"REQ group 2 SetOperational|" "ACK group 2 SetOperational [Wrong state]|6" "RST|")" \
		fields in.pcap f403_stp _ws.col.Info dsfi2.request_in
	expect_no_complaint in.pcap
}

test_damaged_stp_frames_are_named()
{
	lines "00 c5 86 22 01 43 74 c0" "00 c5 86 22" "01 55" "00 c5 86 db c0" "00 c5 c0" | records 148
	expect_output "$(lines "Frame with a bad CRC" "Frame without END" "Bytes outside a frame" \
		"Badly stuffed frame" "Frame without a message")" \
		fields in.pcap '_ws.expert && !dsfi2' _ws.col.Info
}

# Random frames with right checksums reach every branch.
test_no_record_breaks_the_dissector()
{
	local type

	for type in 147 148; do
		/usr/bin/python3 "$here/random_records.py" $type | records $type
		fields in.pcap frame _ws.lua.error _ws.col.Info >out
		expect_equal 3000 "$(wc -l <out)"
		expect_equal 0 "$(grep -c -v '^|' out)" "Lua errors"
		grep -q -i invalid out
	done
}

run_tests
