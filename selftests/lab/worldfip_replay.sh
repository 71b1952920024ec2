#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

replay=$top/build/lab/replay
station='station addr=0x5a speed=1M mode=memory length=2 nostat=0 constructor=0x00 model=0x00'
presence='send 03 14 5A BA 2E'
answer='02 50 05 80 03 00 F0 00 9A 24'

# scenario LINE...: writes the file "vectors", in which the first LINE is line 3.
scenario()
{
	printf '%s\n' "scenario one" "$station" "$@" >vectors
}

# expect_mismatch REGEX LINE...
expect_mismatch()
{
	local status=0

	scenario "${@:2}"
	"$replay" vectors >output || status=$?
	expect_equal 1 "$status" "${*:2}: exit status"
	expect_match "^FAILED one: vectors:$1" "$(<output)"
	expect_equal "0 passed, 1 failed" "$(tail -n 1 output)"
}

# expect_refusal REGEX LINE...
expect_refusal()
{
	scenario "${@:2}"
	expect_failure 2 "^vectors:$1" "$replay" vectors
}

test_recorded_vectors_pass()
{
	local file count

	need_reference_data
	file=$(cd "$top" && readlink -f "$FIP_REFERENCE_DATA/nanofip-vectors.txt")
	count=$(grep -c '^scenario' "$file")
	"$top/tools/lab/replay" "$file" >output
	expect_equal "$count passed, 0 failed" "$(tail -n 1 output)"
}

test_an_answer_may_be_one_bit_time_off()
{
	scenario "$presence" "expect $answer after_ns=15000" "$presence" \
		"expect $answer after_ns=13000"
	expect_output $'ok one\n1 passed, 0 failed' "$top/tools/lab/replay" vectors
	expect_mismatch '4: .*after 14000 ns' "$presence" "expect $answer after_ns=15001"
	expect_mismatch '4: .*after 14000 ns' "$presence" "expect $answer after_ns=12999"
}

test_the_first_fcs_bit_goes_unchecked_as_in_the_released_design()
{
	scenario "send 03 14 5A 3A 2E" "expect $answer after_ns=14000" "send 03 14 5A FA 2E" \
		"expect silence"
	expect_output $'ok one\n1 passed, 0 failed' "$replay" vectors
}

test_every_kind_of_step_can_fail()
{
	expect_mismatch "4: the answer.*got: *$answer" "$presence" "expect 02 00 00 after_ns=14000"
	expect_mismatch '4: the answer' "$presence" "expect silence"
	expect_mismatch '3: the answer' "$presence"
	expect_mismatch '4: the answer.*got: *nothing' "send 03 14 5A BA 2F" \
		"expect $answer after_ns=14000"
	expect_mismatch '3: var2' "consumed var2 40 01 05"
	expect_mismatch '3: RSTON' "consumed rston 01"
}

test_a_failure_does_not_stop_later_scenarios()
{
	scenario "$presence" "scenario two" "$station" "consumed var1 none"
	"$replay" vectors >output && fail "a failed scenario went unnoticed"
	expect_equal $'ok two\n1 passed, 1 failed' "$(tail -n 2 output)"
}

test_files_from_other_editors_are_read()
{
	printf '\xef\xbb\xbfscenario one\r\n\t%s # straps\r\n\r\n%s\r\nexpect %s  after_ns=14000' \
		"$station" "${presence,,}" "${answer,,}" >vectors
	expect_output $'ok one\n1 passed, 0 failed' "$replay" vectors
}

test_bad_lines_are_named()
{
	expect_refusal "3: .*'3' is not a byte" "send 3"
	expect_refusal "3: .*'0G' is not a byte" "produce 0G"
	expect_refusal '3: .*bytes are missing' "send"
	expect_refusal '3: .*at most 124' "produce $(printf '00 %.0s' {1..125})"
	expect_refusal "3: .*unknown item 'sned'" "sned 03"
	expect_refusal "3: .*right after 'send'" "expect $answer after_ns=14000"
	expect_refusal '4: .*after_ns=N' "$presence" "expect $answer"
	expect_refusal '3: .*var1, var2 or rston' "consumed var3 none"
	expect_refusal "3: .*unexpected '00'" "consumed var1 none 00"
	expect_refusal '3: .*station already' "$station"
	expect_refusal "3: .*must begin with a 'station'" "scenario two" "$presence"
	expect_refusal "4: .*length is '3'" "scenario two" "${station/length=2/length=3}"
	expect_refusal "4: .*speed is '5M'" "scenario two" "${station/1M/5M}"
	expect_refusal '4: .*lacks model=' "scenario two" "${station% *}"
}

test_a_scenario_without_steps_does_not_pass()
{
	expect_mismatch '1: it has no steps'
}

test_bad_files_are_named()
{
	expect_failure 2 'missing: .*No such file' "$replay" missing
	: >vectors
	expect_failure 2 'no scenario' "$replay" vectors
	echo "$presence" >vectors
	expect_failure 2 "before the first 'scenario'" "$replay" vectors
	expect_failure 2 'Usage' "$top/tools/lab/replay"
}

run_tests
