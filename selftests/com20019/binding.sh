#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Which cards the driver takes, and how it lets them go.

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

parameters=/sys/module/fip_com20019/parameters
module=$FIP_LAB_MODULES/fip_com20019.ko

setup()
{
	reset_lab
}

test_probing_stays_off_the_line()
{
	expect_equal 0 "$(counter ring0 bursts)" bursts
	has node 1 fipctl dev show arc0
	has node 2 fipctl dev show arc1
}

test_only_full_ids_are_claimed()
{
	expect_output 'pci:v00001571d0000A00Asv00001AF4sd00001100bc*sc*i*' \
		modinfo -F alias "$module"
}

test_probing_does_not_wait()
{
	local began ended

	read -r began _ </proc/uptime
	echo "${cards[0]}" >$driver/unbind
	echo "${cards[0]}" >$driver/bind
	read -r ended _ </proc/uptime
	expect_between 0 20 $((${ended/./} - ${began/./})) 'hundredths of a second'
}

# bind_with PARAMETER VALUE: tries arc0's card with one parameter changed.
bind_with()
{
	local usual status=0

	usual=$(<"$parameters/$1")
	echo "$2" >"$parameters/$1"
	[ ! -e "$driver/${cards[0]}" ] || echo "${cards[0]}" >$driver/unbind
	echo "${cards[0]}" >$driver/bind || status=1
	echo "$usual" >"$parameters/$1"
	return $status
}

test_parameters_describe_cards_from_new_id()
{
	local setting

	bind_with push_pull N
	has setup1 0xc6 labctl arc0 registers

	echo 1571 a00a >$driver/new_id
	for setting in 'bar 0' 'bar 6' 'stride 0' 'stride 4' 'offset 9' 'switch_offset 16' \
		'clock_hz 1' 'gate_mask 256'; do
		expect_failure 1 'Invalid argument' bind_with "${setting% *}" "${setting#* }"
	done
	bind_with push_pull N
	has setup1 0x46 labctl arc0 registers
	bind_with switch_offset -1
	has node - fipctl dev show arc0
	bind_with clock_hz 10000000
	has bit_rate 156250 fipctl dev show arc0
	expect_failure 1 'COM20019i runs at 156.25k, not' configure arc0 speed=312.5k
	echo 1571 a00a >$driver/remove_id
}

tracing=/sys/kernel/tracing

# traced COMMAND...: leaves the driver's events for arc0 in the file "events", without the name.
traced()
{
	: >$tracing/trace
	echo 1 >$tracing/events/fip_com20019/enable
	"$@"
	echo 0 >$tracing/events/fip_com20019/enable
	sed -n 's/.* com20019_\(\w*\): arc0 /\1 /p' $tracing/trace >events
}

# Two ports further on, the chip's window passes the data sheet's own test for its revision.
test_probing_a_stranger_writes_to_one_register()
{
	echo 1571 a00a >$driver/new_id
	echo "${cards[0]}" >$driver/unbind
	traced expect_failure 1 'No such device' bind_with offset 2
	expect_output 'write reg=5 value=00
read reg=5 value=00
write reg=5 value=03
read reg=6 value=01' cat events
	echo 1571 a00a >$driver/remove_id
	echo "${cards[0]}" >$driver/bind
}

use_and_release_arc0()
{
	fipctl arc recv arc0 --count 1 &
	fipctl arc send arc0 9 7f 01 02
	wait $!
	expect_failure 1 'not acknowledged' fipctl arc send arc0 77 cd
	echo "${cards[0]}" >$driver/unbind
}

test_a_trace_shows_each_frame_and_every_access()
{
	local reads writes direction length

	labctl ring0 join 9 echo
	reads=$(counter arc0 reads)
	writes=$(counter arc0 writes)
	traced use_and_release_arc0
	expect_output 'tx_frame source=1 destination=9 length=3 data=7f 01 02
tx_done destination=9 length=3 outcome=acknowledged
rx_frame source=9 destination=1 length=3 data=7f 01 02
tx_frame source=1 destination=77 length=1 data=cd
tx_done destination=77 length=1 outcome=not_acknowledged' grep '^[rt]x_' events

	reads=$((reads + $(grep -c ^read events)))
	writes=$((writes + $(grep -c ^write events)))
	while read -r _ direction length; do
		((${direction}s += ${length#*=}))
	done < <(grep ^copy events)
	expect_equal "$(counter arc0 reads) $(counter arc0 writes)" "$reads $writes" accesses
	echo "${cards[0]}" >$driver/bind
}

test_revision_and_late_signature()
{
	has revision C fipctl dev show arc0
	labctl ring0 join 8,9
	labctl arc0 set revision=b
	labctl arc0 set signature=late
	after 0.6 labctl ring0 ring
	rebind arc0
	has revision B fipctl dev show arc0
	fipctl arc send arc0 9 7f
}

test_a_taken_interface_name_is_no_obstacle()
{
	local address=${cards[0]}

	echo "$address" >$driver/unbind
	ip link set arc1 name arc0
	echo "$address" >$driver/bind
	has interface arc1 fipctl dev show arc0
	has interface arc0 fipctl dev show arc1
	echo "$address" >$driver/unbind
	ip link set arc0 name arc1
	echo "$address" >$driver/bind
}

test_an_interface_returns_from_a_namespace()
{
	connect_by_ip
	ip netns delete peer
	eventually has interface arc1 fipctl dev show arc1
	is_off_line arc1
}

test_unloading_under_traffic()
{
	connect_by_ip
	start flood ping -q -f -l 5 -s 1400 10.0.0.2
	rmmod fip_com20019
	is_off_line arc0
	is_off_line arc1
	insmod "$module"
	connect_by_ip
}

run_tests
