#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl format. The library's unit test has each type and its limits.
# lab: host
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

test_encode_and_decode()
{
	expect_output "00 01 00 02 3f c0 00 00" fipctl format encode '%2U%F' 1 2 1.5
	expect_output "1 2 1.5" fipctl format decode '%2U%F' 00 01 00 02 3f c0 00 00
}

test_negative_numbers_are_arguments()
{
	expect_output "ff fe bf 00 00 00 ff 80 00 00" fipctl format encode '%i%2f' -2 -.5 -inf
}

test_output_is_input()
{
	local format=%H%C%6S%X%G bytes
	bytes="0a 20 61 2e 00 00 00 00 80 00 00 00 00 00 00 01 3f d5 55 55 55 55 55 55"

	# shellcheck disable=SC2046
	expect_output "$bytes" fipctl format encode "$format" $(fipctl format decode "$format" "$bytes")
}

test_mistakes_are_bad_usage()
{
	expect_failure 2 "value 2 .*65536 is out of range: 0 to 65535" fipctl format encode %2U 1 65536
	expect_failure 2 "takes 2 values, not 1" fipctl format encode %2U 1
	expect_failure 2 "no known type" fipctl format encode %Y 1
	expect_failure 2 "needs 4 bytes, but the value has 3" fipctl format decode %F 01 02 03
	expect_failure 2 "not a hex byte" fipctl format decode %H zz
}

test_json_is_typed()
{
	expect_output '{"data":"ff ff ff ff ff ff ff ff ff ff 10","value":[18446744073709551615,-1,16]}' \
		fipctl --json format encode %P%I%H 18446744073709551615 -1 10
	expect_output '{"data":"3d cc cc cd 7f c0 00 00","value":[0.1,"nan"]}' \
		fipctl --json format decode %2F 3dcccccd 7fc00000
}

test_strings_from_the_wire_stay_text()
{
	expect_output '"\x1b[2J\x0a\xff' fipctl format decode %8S 22 1b 5b 32 4a 0a ff 00
	fipctl --json format decode %8S 22 1b 5b 32 4a 0a ff 00 >out.json
	expect_output "[34,27,91,50,74,10,255]" jq -c '.value[0] | explode' out.json
}

run_tests
