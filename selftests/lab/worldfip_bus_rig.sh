#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The rigs that tools/lab/run --bus builds, and the descriptions that it refuses.
# lab: host
# build: build/lab/rig-options
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

options=$top/build/lab/rig-options

# describe LINE...: a nanoFIP and its variable, and then these lines, from the ninth on.
describe()
{
	printf '%s\n' '[remote n]' 'type = nanofip' 'address = 10' '[variable v]' 'id = 0610' \
		'length = 9' 'period = 1ms' 'producer = n' "$@" >'my bus.ini'
}

# expect_rig REGEX: the rig matches, and the lab takes it.
expect_rig()
{
	"$options" --bus 'my bus.ini' >made.rig
	expect_match "$1" "$(<made.rig)"
	"$options" made.rig >/dev/null
}

test_a_master_is_added_at_a_free_address()
{
	describe '[remote c]' 'type = card' 'address = 00'
	expect_rig 'length = 8.*worldfip-master master..address = 0x01.*plan = yes'
}

test_the_files_own_station_is_the_master()
{
	printf '%s\n' BEGIN 'ID_DAT(0610)' 'NEXT_MACRO_2()' END >own.ba
	describe '[station]' 'address = 7f' '[arbiter]' 'program = own.ba'
	expect_rig 'master..address = 0x7f.config = [^=]*start = elected$'
}

test_faults_are_reported_in_the_description()
{
	describe '[remote list]' 'address = 1'
	expect_failure 2 "bus.ini:9: error: 'list' is a command" "$options" --bus 'my bus.ini'
	describe '[remote master]' 'address = 1'
	expect_failure 2 "bus.ini:9: error: .*give the arbiter a priority" "$options" --bus 'my bus.ini'
	describe '[network]' 'speed = 31.25k'
	expect_failure 2 'bus.ini: error: no plan exists' "$options" --bus 'my bus.ini'
	expect_failure 2 'describes no bus' "$options" --bus "$top/tools/lab/examples/producer.ini"
	expect_failure 2 'nonexistent' "$options" --bus nonexistent
}

run_tests
