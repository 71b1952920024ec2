#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The example of 24 converters: one file, one command, and one card that hears them all.
# lab: --bus tools/lab/examples/converters.ini
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

bus=$top/tools/lab/examples/converters.ini

setup()
{
	fipctl config apply fip0 "$bus" --station monitor
}

# The names of the consumed variables that are not valid.
invalid()
{
	fipctl --json var list fip0 |
		jq -r '[.[] | select(.direction == "consumed" and .validity != "valid") |
			"\(.name) \(.validity)"] | join(", ")'
}

test_one_card_reads_all_by_name()
{
	local i stamp

	for i in {1..24}; do
		printf -v stamp '^06 %02x 00 00 ' $((0x10 + i))
		expect_match "$stamp" "$(fipctl --timeout 1s var read fip0 "current$i" --wait)"
	done

	fipctl config apply fip1 "$bus" --station console
	fipctl var write fip0 total 12.5
	expect_output 12.5 fipctl --timeout 1s var read fip1 total --wait
	labctl gateway write reference 3f c0 00 00
	eventually expect_output '40 05 3f c0 00 00 05' labctl converter24 read var2
	expect_equal 0 "$(counter gateway overruns)" overruns
}

test_a_silent_converter_alone_expires_and_recovers()
{
	local before

	eventually expect_output '' invalid
	before=$(fipctl --json dev stats fip0 | jq '.. | .variables_expired? // empty')
	labctl converter7 line silent
	sleep 0.5
	expect_output 'current7 expired' invalid

	labctl converter7 line ok
	expect_match '^06 17 ' "$(fipctl --timeout 2s var read fip0 current7 --wait)"
	expect_output '' invalid
	expect_equal $((before + 1)) \
		"$(fipctl --json dev stats fip0 | jq '.. | .variables_expired? // empty')" expiries
}

run_tests
