#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The driver's tracepoints.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

tracing=/sys/kernel/tracing
events=$tracing/events/fip_microfip


setup()
{
	echo 0 >$events/enable
	rebind fip0
	: >$tracing/trace
}

accesses()
{
	labctl fip0 stats | sed -n "s/^$1 //p"
}

test_frames()
{
	local event

	printf '%s\n' '[station]' 'sync = 9000' '[variable out]' 'id = 0601' 'direction = produced' \
		'length = 8' '[variable in]' 'id = 0610' 'direction = consumed' 'length = 8' >fip0.ini
	fipctl config apply fip0 fip0.ini
	for event in "$events"/microfip_{var,msg}_* $events/microfip_identifier; do
		echo 1 >"$event/enable"
	done

	fipctl var write fip0 out 1122334455667788
	fipctl var watch fip0 --sync --count 4 >/dev/null
	fipctl msg send fip0 0x0100 ca fe
	labctl master send 0301 be ef
	fipctl msg recv fip0 >/dev/null

	cat $tracing/trace >trace.txt
	for event in 'var_written: fip0 id=0x0601 data=11 22 33 44 55 66 77 88' \
			'var_received: fip0 id=0x0610 data=01 02 03 04 05 06 07 08' \
			'identifier: fip0 id=0x9000' \
			'msg_loaded: fip0 number=1 source=0x0001.00 destination=0x0100.00 data=ca fe' \
			'msg_done: fip0 number=1 outcome=sent' \
			'msg_received: fip0 number=1 source=0x0.00.00 destination=0x0301.00 data=be ef'; do
		grep -q "microfip_$event\$" trace.txt || fail "the trace lacks $event"
	done
}

# An unconfigured card is left alone, so the model's counts are those of the commands.
test_each_register_access()
{
	local reads writes

	reads=$(accesses reads)
	writes=$(accesses writes)
	echo 1 >$events/enable
	fipctl dev reset fip0
	fipctl port set fip0 a 5a

	cat $tracing/trace >trace.txt
	expect_equal $(($(accesses reads) - reads)) "$(grep -c 'microfip_read: fip0' trace.txt)"
	expect_equal $(($(accesses writes) - writes)) "$(grep -c 'microfip_write: fip0' trace.txt)"
	expect_match 'write: fip0 chip=0 reg=0x0b0 value=0x5a.*read: fip0 chip=0 reg=0x0b0 value=0x5a' \
		"$(<trace.txt)"
}

run_tests
