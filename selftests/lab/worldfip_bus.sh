#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# One description gives the rig, the arbiter's program and the configuration of each card.
# lab: --bus selftests/lab/worldfip_bus.ini
# kernels: 6.12
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

bus=$here/worldfip_bus.ini

test_each_card_gets_its_part()
{
	fipctl config apply fip0 "$bus" --station left
	fipctl config apply fip1 "$bus" --station RIGHT
	expect_match 'turnaround = 4us.*sync = 0x9000.*samples.*level.*refreshment = 250ms.*alarm' \
		"$(fipctl config show fip0)"
	expect_match 'turnaround = 16us.*segment = 0x05.*creol.*level.*promptness = 1s.*alarm' \
		"$(fipctl config show fip1)"

	expect_match '^06 10 ' "$(fipctl --timeout 1s var read fip0 samples --wait)"
	fipctl var write fip0 level 1.5
	expect_output 1.5 fipctl --timeout 1s var read fip1 level --wait
	expect_match '^3f c0 00 00 ' "$(labctl gateway read level)"
	fipctl --timeout 1s msg send fip0 alarm 7
	expect_match 7 "$(fipctl --timeout 1s msg recv fip1)"
}

test_general_stations_play_their_parts()
{
	labctl plc write gain 12 34
	labctl relays drive b 5a
	eventually expect_output '40 03 12 34 05' labctl probe read var1
	eventually expect_output '00 5a' labctl plc read contacts
	expect_output STOPPED labctl plc state
}

# The models' turnarounds and the planner's are written down apart.
test_the_plan_has_the_times_of_the_wire()
{
	local name id planned
	local -a starts

	fipctl config apply fip0 "$bus" --station left
	fipctl config apply fip1 "$bus" --station right
	fipctl var write fip0 level 0
	sleep 0.05
	fipctl --json ba plan "$bus" |
		jq -r '.polls[] | "\(.name) \(.id) \(.duration_us * 1000 | round)"' >polls
	while read -r name id planned; do
		printf -v id %04x "$id"
		labctl bus0 frames 3 "id=$id" | grep -A1 ID_DAT | grep -B1 -m1 RP_DAT >wire || continue
		mapfile -t starts < <(cut -d' ' -f1,2 wire)
		expect_equal "$planned" $((${starts[1]#* } + 16000 - ${starts[0]% *})) "$name"
		echo "$name" >>timed
	done <polls
	expect_equal 'contacts gain level right samples' "$(sort timed | xargs)"
	expect_equal '0 0' "$(counter gateway overruns) $(counter bus0 collisions)"
}

test_a_station_must_be_a_card_of_the_file()
{
	expect_failure 2 'station must be named; its cards are: left, right' \
		fipctl config apply fip0 "$bus"
	expect_failure 2 "no card called 'probe'" fipctl config apply fip0 "$bus" --station probe
}

run_tests
