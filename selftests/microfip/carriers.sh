#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/microfip/carriers.rig
# A card that is described by new_id and the module's parameters.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

driver=/sys/bus/pci/drivers/fip_microfip
parameters=/sys/module/fip_microfip/parameters

address=$(pci_address fip0)
echo "1af4 10f0 ffffffff ffffffff 0 0 0" >$driver/new_id

# describe PARAMETER=VALUE...
describe()
{
	local setting

	for setting in bar=0 offset=0 stride=1 chips=1 clock_hz=40000000 media_on_port_a=0 \
			port_a_inverted=0 port_a_reserved=0 media=2 \
			gate_mask=0 gate_bar=0 gate_offset=0 "$@"; do
		echo "${setting#*=}" >"$parameters/${setting%=*}"
	done
}

bind_as()
{
	[ ! -e "$driver/$address" ] || echo "$address" >$driver/unbind
	describe "$@"
	echo "$address" >$driver/bind
}

test_parameters_describe_the_card()
{
	bind_as
	expect_match 'chips: 1.clock_hz: 40000000' "$(fipctl dev show fip0)"
	bind_as chips=4 clock_hz=20000000
	expect_match 'chips: 2.clock_hz: 20000000' "$(fipctl dev show fip0)"
}

accesses()
{
	labctl fip0 stats | grep "^$1 "
}

test_binding_only_reads()
{
	local before

	bind_as
	before=$(accesses writes)
	bind_as chips=2
	fipctl dev show fip0 >/dev/null
	fipctl port get fip0 >/dev/null
	sleep 1
	echo 1 >/sys/class/fip/fip0/device/reset
	bind_as
	expect_equal "$before" "$(accesses writes)"

	expect_match 'state: stopped.*pin_address: 0x01' "$(fipctl dev show fip0)"
	fipctl dev reset fip0
	[ "$before" != "$(accesses writes)" ]
}

# At this offset the driver takes a message buffer, full of junk, for the registers.
test_a_wrong_description_is_reported_unwritten()
{
	local before

	bind_as
	labctl fip0 fault junk 1
	before=$(accesses writes)
	bind_as offset=256
	expect_failure 1 'not where it was described' fipctl port get fip0
	sleep 1
	bind_as
	expect_equal "$before" "$(accesses writes)"
	labctl fip0 fault clear
}

test_impossible_ones_are_refused()
{
	local setting

	for setting in bar=1 bar=6 offset=513 stride=0 stride=4 chips=5 clock_hz=33; do
		expect_failure 1 'Invalid argument' bind_as "$setting"
		expect_match "fip_microfip.*${setting%=*}" "$(dmesg | tail -n 2)"
	done
	expect_failure 1 'Invalid argument' bind_as gate_mask=1 gate_offset=1024
}

# The second chip's spare registers stand in for a bridge.
test_the_gate_is_open_while_bound()
{
	bind_as gate_offset=$((0x2a0)) gate_mask=$((0x41))
	expect_match 'msseg 41' "$(labctl fip0 registers 1)"
	bind_as offset=512
	expect_match 'msseg 00' "$(labctl fip0 registers 1)"
}

test_port_a_can_reset_the_line_drivers()
{
	bind_as media_on_port_a=1
	printf '%s\n' '[microfip]' 'medium_restart = never' '[variable v]' 'id = 0601' \
		'direction = produced' 'length = 8' >fip0.ini
	fipctl config apply fip0 fip0.ini
	fipctl var write fip0 v 0102030405060708
	eventually expect_output "01 02 03 04 05 06 07 08" labctl master read 0601

	fipctl port set fip0 a a3
	expect_failure 1 'reads 53' fipctl port set fip0 a 50
	labctl fip0 line watchdog 1
	labctl fip0 line watchdog 2
	fipctl medium reset fip0 2
	expect_match '1 +fault.*2 +ok' "$(fipctl medium show fip0)"
	expect_output 53 labctl fip0 pins a
}

# Here a low level holds a line driver in reset, and the chip's own restart does nothing.
test_the_host_restarts_media_that_port_a_resets()
{
	local slot

	slot=$(labctl inverted slot)
	describe media_on_port_a=1 port_a_inverted=1 port_a_reserved=1 media=1
	echo "10b5 9054" >$driver/new_id
	printf '%s\n' '[microfip]' 'medium_restart = presence' '[variable v]' 'id = 0604' \
		'direction = produced' 'length = 8' >card.ini
	fipctl config apply "$slot" card.ini
	fipctl var write "$slot" v 0102030405060708
	eventually expect_output "01 02 03 04 05 06 07 08" labctl master read 0604

	labctl inverted line watchdog 1
	fipctl var write "$slot" v 1112131415161718
	sleep 0.5
	expect_match '1 +fault.*2 +unknown' "$(fipctl medium show "$slot")"
	expect_output "01 02 03 04 05 06 07 08" labctl master read 0604
	sleep 0.7
	expect_match '1 +ok +1 ' "$(fipctl medium show "$slot")"
	expect_output "11 12 13 14 15 16 17 18" labctl master read 0604

	expect_failure 1 'reserves port A' fipctl port set "$slot" a 50
	expect_failure 1 'only medium 1' fipctl medium reset "$slot" 2
	echo "$slot" >$driver/unbind
}

# use_card PART STATION LENGTH: a value and a message each way, all by interrupt.
use_card()
{
	local -a bytes
	local slot

	slot=$(labctl "$1" slot)
	read -ra bytes <<<"$(printf '%02x ' $(seq "$3"))"
	printf '%s\n' '[microfip]' 'chips = 2' \
		'[variable out]' "id = 06$2" 'direction = produced' "length = $3" \
		'[variable in]' "id = 05$2" 'direction = consumed' "length = $3" >card.ini
	fipctl config apply "$slot" card.ini

	fipctl var write "$slot" out "${bytes[@]}"
	labctl master write "05$2" "${bytes[@]}"
	labctl master send "00$2" be ef
	fipctl msg send "$slot" 0x0000 ca fe
	expect_output "${bytes[*]}" labctl master read "06$2"
	expect_output "${bytes[*]}" fipctl --timeout 1s var read "$slot" in --wait
	expect_output "00$2.00 0000.00 ca fe" labctl master recv
	expect_output "be ef" fipctl --timeout 1s msg recv "$slot"
	expect_match 'interrupts: [1-9].*interrupts_missed: 0' "$(fipctl dev stats "$slot")"
	echo "$slot" >$driver/unbind
}

test_a_cascade_with_a_stride_behind_a_gate()
{
	describe chips=2 bar=2 offset=256 stride=4 gate_offset=76 gate_mask=65
	echo "10b5 9030" >$driver/new_id
	use_card spread 02 120
}

test_a_chip_in_io_space()
{
	describe
	echo "10b5 9050" >$driver/new_id
	use_card ports 03 56
}

run_tests
