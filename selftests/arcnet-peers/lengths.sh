#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The same packet-socket program as in mainline.sh, between two of our cards.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/lab-arcnet/arcnet.bash
. "$top/selftests/lab-arcnet/arcnet.bash"

test_every_raw_length_in_both_directions()
{
	bring_up 1 1500
	bring_up 2 1500
	await_ring "1 2"
	expect_output 505 "$helpers/every_length" /run/netns/node{1,2}
	expect_output 505 "$helpers/every_length" /run/netns/node{2,1}
}

run_tests
