#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The default rig's WorldFIP parts as a guest sees them, without a driver.
# lab: --no-load
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# frame_field NUMBER FILTER...: that field of each line of "labctl bus0 frames".
frame_field()
{
	local fields

	while read -ra fields; do
		echo "${fields[$1 - 1]}"
	done < <(labctl bus0 frames "${@:2}")
}

test_two_cards_are_on_the_backplane()
{
	local device cards=0

	for device in /sys/bus/pci/devices/*; do
		[ "$(<"$device/class")" = 0x020500 ] || continue
		expect_equal 0x1af4:0x10f0:0x1100 \
			"$(<"$device/vendor"):$(<"$device/device"):$(<"$device/subsystem_device")"
		cards=$((cards + 1))
	done
	expect_equal 2 "$cards"
}

test_the_master_polls_every_20_ms()
{
	local id starts

	for id in 0001 0201 0401 0601 1001 1401 0002 0602 0610 ab10 0620 1420; do
		mapfile -t starts < <(frame_field 1 2 type=ID_DAT id=$id)
		expect_equal 20000000 $((starts[1] - starts[0])) "$id"
	done
	expect_equal 0 "$(counter master overruns)"
}

test_the_nanofip_produces_what_microfip_accepts()
{
	expect_match 'pdu 40 09 01 02 03 04 05 06 07 08 05$' "$(labctl master show 0610)"
	labctl master write 0510 ca fe
	eventually expect_output "40 03 ca fe 05" labctl nano0 read var1
}

test_the_agent_carries_its_ports()
{
	labctl master write 0520 81 00
	labctl agent0 drive b 42
	eventually expect_output "81 42" labctl master read 0620
	expect_output "81 42" labctl agent0 pins
}

test_a_program_from_the_guest_runs_and_is_recorded()
{
	printf '%s\n' BEGIN 'ID_DAT(1410);' 'SUSPEND(7);' 'NEXT_MACRO_2();' END >once.ba
	labctl bus0 record start
	labctl master load once.ba 2
	labctl master switch 2
	eventually expect_output PENDING labctl master state
	labctl bus0 record stop wire.pcap
	expect_output 7 labctl master events
	expect_equal 1410 "$(frame_field 5 1)"
	expect_match ' 01 00 01 01 02 50 05 80 03 00 f0 00 9a 24' "$(od -An -v -tx1 -w999999 wire.pcap)"
	labctl master switch 1
	labctl master continue
}

run_tests
