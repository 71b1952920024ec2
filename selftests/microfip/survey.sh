#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/microfip/scan.rig
# fipctl station survey, and the var commands on a station that scans.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

labctl master stamp 3001 8
labctl master stamp 3003 24
labctl master poll 10ms 3001 3002 3003 0601
labctl master start now

test_a_survey_lists_polls_periods_and_answers_on_either_chip()
{
	local card table

	for card in fip0 fip1; do
		table=$(fipctl station survey $card 3000-3004 --listen 15ms 2>progress)
		expect_equal "0x3001 10.0ms yes 8 0x3002 10.0ms no - 0x3003 10.0ms yes 24" \
			"$(tail -n +2 <<<"$table" | xargs)"
		expect_match 'at 0x3000 of 0x3000-0x3004, 0% done' "$(<progress)"
	done
}

test_a_survey_produces_nothing_and_keeps_the_configuration()
{
	printf '%s\n' '[variable v]' 'id = 0601' 'direction = produced' 'length = 8' >fip0.ini
	fipctl config apply fip0 fip0.ini
	fipctl var write fip0 v 0102030405060708
	expect_failure 1 'first run: fipctl station stop fip0' fipctl station survey fip0 0601
	fipctl station stop fip0
	fipctl config show fip0 >before

	expect_match '^\[\{"id":1537,"period_ns":[0-9]+,"answers":false,"length":null\}\]$' \
		"$(fipctl --json station survey fip0 0601 2>progress)"
	expect_output "$(<before)" fipctl config show fip0
	expect_match 'state: stopped' "$(fipctl dev show fip0)"

	expect_failure 3 'timed out at 0x400' fipctl --timeout 120ms station survey fip0 4000-4fff
	expect_output "$(<before)" fipctl config show fip0
}

test_a_survey_refuses_bad_arguments()
{
	expect_failure 2 'lowest first' fipctl station survey fip2 0700-0600
	expect_failure 2 'from 1ms to 60s' fipctl station survey fip2 --listen 0
	expect_failure 2 'does not run at 5M' fipctl station survey fip2 --speed 5M
	expect_match 'configured: no' "$(fipctl dev show fip2)"
}

test_scanned_variables_go_by_their_names()
{
	local i

	for i in {10..29}; do
		printf '%s\n' "[variable v$i]" "id = 30$i" 'direction = consumed' 'length = 8'
	done >scan.ini
	printf '%s\n' '[microfip]' 'scan = yes' >>scan.ini
	labctl master write 3029 01 02 03 04 05 06 07 08
	labctl master poll 10ms 3029
	fipctl config apply fip4 scan.ini

	expect_output "01 02 03 04 05 06 07 08" fipctl --timeout 5s var read fip4 v29 --wait
	expect_match 'received id=0x3029 .*name=v29' "$(fipctl var watch fip4 v29 --count 1)"
	expect_match 'v28 +0x3028 +consumed +8 +never.*v29 +0x3029 +consumed +8 +valid' \
		"$(fipctl var list fip4)"
	expect_match 'variables: 20.scan: live' "$(fipctl dev show fip4)"
	fipctl station stop fip4
}

run_tests
