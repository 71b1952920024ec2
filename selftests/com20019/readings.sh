#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The driver under the other reading, wherever the data sheet allows two.
# lab: once

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

setup()
{
	labctl arc0 set join=burst search=next signature=instant
	[ -e /dev/fip/arc0 ] || echo "${cards[0]}" >$driver/bind
	reset_lab
}

test_a_send_outwaits_a_burst_that_comes_late()
{
	labctl arc0 set join=timer
	labctl ring0 join 254,255
	after 0.3 labctl ring0 ring
	fipctl arc send arc0 255 7f
}

test_a_lone_twin_is_found_after_a_late_burst()
{
	labctl arc0 set join=timer
	labctl ring0 join 200
	pause 0.3
	expect_failure 1 'duplicate ID' configure arc0 node=200
	is_off_line arc0
}

test_a_search_that_begins_with_the_own_id()
{
	labctl arc0 set search=own
	labctl ring0 join 9,200
	expect_output '1 9 200' fipctl arc map arc0
	has next 9 fipctl dev show arc0
	expect_failure 1 'duplicate ID' configure arc0 node=200
}

test_an_old_signature_does_not_pass_the_self_test()
{
	labctl arc0 set signature=never
	expect_failure 1 'does not answer' fipctl dev reset arc0
}

run_tests
