#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The UART's interrupt and the tracepoints, on the default rig with its shared lines.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

test_answers_come_by_interrupt_on_a_shared_line()
{
	local before

	before=$(counter binio0 interrupts)
	fipctl io get binio0 all
	expect_between 4 100 $(($(counter binio0 interrupts) - before))
}

test_tracepoints_show_a_request_at_each_layer()
{
	local tracing=/sys/kernel/tracing trace

	[ -e $tracing/events ] || mount -t tracefs tracefs $tracing
	fipctl io config binio0 idle_poll=10s
	labctl binio0 drive 3.2=1
	labctl binio0 inject damage-ack instance=3 function=34
	echo 1 >$tracing/events/fip_f403/enable
	fipctl io get binio0 3.2
	echo 0 >$tracing/events/fip_f403/enable
	trace=$(sed -n 's/.* f403_//p' $tracing/trace)

	expect_match $'register: binio0 read 5 60\nregister: binio0 write 0 c5\n' "$trace"
	expect_match 'sent c5 8[c-f] 22 01 [^:]* c0
frame: binio0 received damaged c5 [^:]*
request: binio0 instance=3 function=34 result=-74 err=0 int=0
frame: binio0 sent a5
frame: binio0 sent c5 8[c-f] 22 01 [^:]* c0
frame: binio0 received c5 0[4-7] 01 02 [^:]* c0
request: binio0 instance=3 function=34 result=0 err=0 int=1' "$(grep -v ^register <<<"$trace")"
}

run_tests
