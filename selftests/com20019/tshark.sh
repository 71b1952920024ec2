#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# tshark decodes what our driver puts on the wire. It runs on the host, being slow in the guest.
# lab: host-per-kernel

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

kernel=${FIP_LAB_KERNEL:-6.12}
recordings=$top/build/out/arcnet-tshark/$kernel
reader=(tshark)

# decode RECORDING FILTER FIELDS: a line for each frame that matches.
decode()
{
	local field fields=()

	for field in $3; do
		fields+=(-e "$field")
	done
	"${reader[@]}" -n -r "$recordings/$1.pcap" -o ip.check_checksum:TRUE -Y "$2" -T fields \
		-E separator=/s "${fields[@]}"
}

decode_split()
{
	local reader=("$top/selftests/tshark-with" rfc1201)

	decode "$@"
}

test_the_guest_records_its_traffic()
{
	rm -rf "$recordings"
	mkdir -p "$recordings"
	"$top/tools/lab/run" --kernel "$kernel" -- "$here/tshark.bash" "$recordings"
}

test_who_is_and_i_am()
{
	expect_output $'0x01 0x00 8 \n0x02 0x01 0 1234' decode bacnet 'bacapp && !_ws.malformed' \
		'arcnet.src arcnet.dst bacapp.unconfirmed_service bacapp.instance_number'
}

test_split_flags_and_exception_frames()
{
	local flags

	mapfile -t flags < <(decode split_datagrams 'arcnet.src == 1 && arcnet.protID == 0xd4' \
		arcnet.split_flag)
	# 250 bytes; 504 and 1; 504 and 250; 504 and 253; 504, 504 and 492. 255 is an exception.
	expect_equal "255 1 2 1 255 1 2 3 2 4 237" "${flags[*]:0:11}"
	expect_equal $((10 + 120)) "${#flags[@]}" frames
}

test_split_datagrams_reassemble_with_good_checksums()
{
	expect_output "$(printf '%s 8\n%s 0\n' 250{,} 505{,} 754{,} 757{,} 1500{,} 60480{,})" \
		decode_split split_datagrams 'ip.checksum.status == 1 && icmp.checksum.status == 1' \
		'ip.len icmp.type'
}

test_split_ipv6_reassembles_with_good_checksums()
{
	expect_output $'1448 fe80::1 128\n1448 fe80::2 129' \
		decode_split split_ipv6 'rfc1201.length && icmpv6.checksum.status == 1' \
		'rfc1201.length ipv6.src icmpv6.type'
}

test_ip_fragments_reassemble_without_our_script()
{
	expect_output $'2980 8\n2980 0' \
		decode ip_fragments 'icmp.checksum.status == 1' 'ip.reassembled.length icmp.type'
}

run_tests
