#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Trouble on a WorldFIP bus that still runs: what the doctor, the counters and the events say.
# shellcheck source=selftests/doctor/doctor.bash
. "${0%/*}/doctor.bash"

# configure_fip0 [LINES]: it produces 0601, and consumes what the nanoFIP produces.
configure_fip0()
{
	rebind fip0
	printf '%s\n' '[variable out]' 'id = 0601' 'direction = produced' 'length = 8' \
		'[variable in]' 'id = 0610' 'direction = consumed' 'length = 8' "$@" >fip0.ini
	fipctl config apply fip0 fip0.ini
	fipctl var write fip0 out 01 02 03 04 05 06 07 08
}

setup()
{
	labctl master poll 20ms 0601 0610 0101 1401
}

test_tripped_line_drivers()
{
	configure_fip0 '[microfip]' 'medium_restart = never'
	expect_findings
	labctl fip0 line watchdog 2
	expect_findings medium-fault:fip0
	expect_said '"warning"[^}]*line driver 2'
	labctl fip0 line watchdog
	expect_findings medium-fault:fip0 medium-fault:fip0
	expect_said '"error"[^}]*either medium'
	follow_advice
	expect_findings
}

test_every_trip_counts_under_the_default_policy()
{
	configure_fip0
	start events fipctl --json monitor
	for _ in {1..20}; do
		labctl fip0 line watchdog 1
		pause 0.1
	done
	expect_match $'\nmedium1_faults: 20\n' "$(fipctl dev stats fip0)"
	expect_equal 20 "$(grep -c '"medium1":"fault"' events.out)"
}

test_two_producers_of_one_identifier()
{
	configure_fip0
	start events fipctl --json monitor
	labctl master write 0601 11 12 13 14 15 16 17 18
	expect_findings line-errors:fip0
	expect_said 'two stations that produce one identifier'
	grep -q '"event":"line_errors"' events.out
	labctl master withdraw 0601
	expect_findings
}

test_a_jammed_medium()
{
	configure_fip0
	labctl agent0 line babble 2
	expect_findings line-errors:fip0
	labctl agent0 line ok
	expect_findings
}

test_a_variable_that_never_arrives_and_one_that_stops()
{
	start events fipctl --json monitor
	configure_fip0 '[variable absent]' 'id = 0101' 'direction = consumed' 'length = 8'
	expect_findings variable-missing:fip0
	expect_said 'variable 0101 has never arrived'
	expect_equal 1 "$(grep -c '"event":"missing","id":257' events.out)"

	labctl master count 0101 8
	expect_findings
	labctl master withdraw 0101
	expect_findings variable-missing:fip0
	expect_said 'variable 0101 has stopped arriving'
}

run_tests
