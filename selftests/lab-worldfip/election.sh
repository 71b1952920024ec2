#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --no-load --rig selftests/lab-worldfip/election.rig
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

test_the_standby_takes_over_after_the_election_time()
{
	local priority=1 address=5 silence=150000 last_end first_start

	expect_output IDLE labctl standby state
	labctl main stop
	eventually expect_output PENDING labctl standby state
	read -r _ last_end _ < <(labctl bus0 frames 1 id=1410)
	read -r first_start _ < <(labctl bus0 frames 1 from=standby)
	expect_equal $((2 * (256 * (priority + 1) + address + 3) * silence)) \
		$((first_start - last_end))
	expect_equal 0 "$(counter bus0 collisions)"
}

run_tests
