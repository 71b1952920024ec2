#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/f403/readings.rig
# The second readings of the manual that other-readings.rig does not bring out by itself.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# expect_card IMAGE FAULTS
expect_card()
{
	expect_match $'\n'"image: $1"$'\n.*\n'"faults: $2"$'\n' "$(fipctl dev show binio0)"
}

restart()
{
	labctl binio0 "$@"
	labctl binio0 reset
	pause 0.02
	rebind binio0
}

test_the_internal_watchdog_on_either_bit_and_with_each_image()
{
	local bit

	for bit in 4 5; do
		restart set watchdog_bit=$bit boot=user
		labctl binio0 fault board watchdog
		expect_card user internal_watchdog
		fipctl io clear binio0
		expect_card user -

		restart set boot=factory
		labctl binio0 fault board watchdog
		expect_card factory internal_watchdog
		rebind binio0
		expect_card factory -

		labctl binio0 set boot=user
		restart flash load "$here/readings.sh"
		expect_card fallback -
		restart flash restore
	done
}

test_outputs_that_the_defaults_close_are_opened()
{
	restart set defaults=closed
	expect_output '0 0 0 0 0 0 0 0' labctl binio0 switch 1 4
	fipctl io config binio0 1.1 direction=output initial=1
	labctl binio0 reset
	pause 0.02
	eventually expect_output '0 0 0 0 0 0 0 0' labctl binio0 switch 1 4
	restart set defaults=inputs
}

test_a_reversing_pair_does_not_overlap()
{
	local overlaps

	fipctl io config binio0 1 3.1 direction=output
	fipctl io set binio0 1.1=1
	overlaps=$(counter binio0 switch_overlaps)
	fipctl io set binio0 1.1=0 1.2=1
	fipctl io set binio0 1.1=1 1.2=0 1.3=0 1.4=0
	fipctl io set binio0 1.1=0 3.1=1
	expect_output "$overlaps" counter binio0 switch_overlaps

	echo 0 >/sys/module/fip_f403/parameters/dead_time_us
	fipctl io set binio0 3.1=0 1.1=1
	expect_output $((overlaps + 1)) counter binio0 switch_overlaps
}

test_the_form_without_a_table_may_have_another_subsystem()
{
	local address

	address=$(labctl other slot)
	expect_match 'may be an F403' "$(fipctl --json doctor || true)"
	mkdir -p /etc/fip
	printf '[slot io]\nat = %s\nid = 1a88:4432\ndriver = fip_f403\n' "$address" >/etc/fip/slots.conf
	fipctl slot bind "$address"
	fipctl io config "$address" 1.1 direction=output initial=1
	expect_output 1 labctl other switch 1.1
}

run_tests
