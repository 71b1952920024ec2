#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Planned programs run on the lab's master, and tshark reads the recorded wire.
# lab: host-per-kernel
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/wireshark/tshark.bash
. "$top/selftests/wireshark/tshark.bash"

out=$top/build/out/wire-${FIP_LAB_KERNEL:-default}

write_configuration()
{
	local periods=(5 10 15 20 30 40 60 120) i

	printf '[network]\nspeed = 2.5M\n[station]\naddress = 1\n'
	for ((i = 0; i < 40; i++)); do
		printf '[variable v%d]\nid = %x\ndirection = produced\nlength = %d\nperiod = %dms\n' \
			$i $((0x3000 + i)) $((1 + i * 37 % 64)) "${periods[i % 8]}"
	done
}

# planned_bus NAME OPTION...: a bus whose arbiter knows nothing but the program.
planned_bus()
{
	fipctl --json ba plan "$out/bus.ini" --output "$out/$1.ba" "${@:2}" >"$out/$1.json"
	cat <<-EOF
		[worldfip-bus $1]
		SPEED = 2,5 Mbit/s ; débit
		[worldfip-master $1-arbiter]
		bus = $1
		address = 0
		program = $1.ba
		[worldfip-master $1-station]
		bus = $1
		config = bus.ini
		start = no
	EOF
}

write_rig()
{
	planned_bus packed
	planned_bus aligned --align
	cat <<-EOF
		[f403 binio0]
		supply = 24
		[worldfip-bus mixed]
		[worldfip-master arbiter]
		bus = mixed
		address = 0
		poll = 0601 1001 1401
		period = 20000µs
		[worldfip-master peer]
		bus = mixed
		address = 1
		start = no
	EOF
}

# One boot serves every test. The rig is saved as Windows would save it.
record()
{
	rm -rf "$out" && mkdir -p "$out" && write_configuration >"$out/bus.ini" &&
		write_rig | sed 's/$/\r/' | iconv -f UTF-8 -t UTF-16 >"$out/wire.rig" &&
		"$top/tools/lab/run" --rig "$out/wire.rig" -- bash "$here/wire.bash" "$out" >&2
}

# expect_as_planned NAME
expect_as_planned()
{
	fields "$out/$1.pcap" 'worldfip.padding == 0' frame.time_epoch worldfip.duration_ns \
		worldfip.type worldfip.id | /usr/bin/python3 "$here/compare_wire.py" "$out/$1.json"
}

test_the_wire_has_the_planned_periods_and_loads()
{
	expect_output "[40,24,true]" jq -c \
		'[(.polls, .cycles | length), any(.polls[]; .jitter_us > 0)]' "$out/packed.json"
	expect_as_planned packed
}

test_an_aligned_plan_has_no_jitter_on_the_wire()
{
	expect_output "[0]" jq -c '[.polls[].jitter_us] | unique' "$out/aligned.json"
	expect_as_planned aligned
}

test_every_frame_type_is_decoded()
{
	local types=(
		ID_DAT ID_MSG ID_RQ1 ID_RQ2 RP_ACK+ RP_ACK- RP_DAT RP_DAT_MSG RP_DAT_RQ1 RP_DAT_RQ1_MSG
		RP_DAT_RQ2 RP_DAT_RQ2_MSG RP_FIN RP_MSG_ACK RP_MSG_NOACK RP_RQ1 RP_RQ2
	)

	fields "$out/mixed.pcap" 'worldfip.fcs_status == 1' worldfip.type | LC_ALL=C sort -u >seen
	expect_equal "${types[*]}" "$(paste -s -d ' ' seen)"
	expect_no_complaint "$out/mixed.pcap"
}

test_fields_hold_what_was_sent()
{
	fields "$out/mixed.pcap" 'worldfip.padding == 0' _ws.col.Source _ws.col.Destination \
		_ws.col.Info worldfip.sequence >seen
	grep -qxF '||RP_DAT 0601: 01 02 03 04 05 06 07 08|' seen
	grep -qxF '||RP_RQ1 0601: asks for 3000 3001|' seen
	grep -qxF '0001.00|0200.00|RP_MSG_NOACK 0601: be ef|' seen
	grep -qxF '0001.00|0100.00|RP_MSG_ACK 0601: ca fe|0' seen
	grep -qxF '0001.00|0100.00|RP_MSG_ACK 0601: ca fe|1' seen
}

test_the_f403_drivers_traffic_is_decoded()
{
	fields "$out/f403.pcap" dsfi2 _ws.col.Info >seen
	grep -qxF 'ACK group 3 SetMasterId: 01' seen
	grep -q '^REQ group 3 SetConfig: ' seen
	grep -qE '^REQ group 3 SetOutputValues?: ' seen
	expect_no_complaint "$out/f403.pcap"
}

record || fail "the lab made no recordings"
run_tests
