#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The lab's masters, agents and faults, as an application on a card sees them.
# lab: --rig selftests/lab/worldfip_full_bus.rig
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

value="01 02 03 04 05 06 07 08"

# variable NAME ID DIRECTION
variable()
{
	printf '[variable %s]\nid = %s\ndirection = %s\nlength = 8\n' "$@"
	[ "$3" = produced ] || echo "promptness = 50ms"
}

setup()
{
	{
		variable own 0601 produced
		variable all 0401 produced
		variable nano 0610 consumed
	} >fip0.ini
	fipctl config apply fip0 fip0.ini
	becomes_valid
}

becomes_valid()
{
	eventually expect_output "$value" fipctl var read fip0 nano
}

expires()
{
	eventually expect_failure 1 expired fipctl var read fip0 nano
}

# expect_outage PART FAULT...: the value expires, and comes back after "ok".
expect_outage()
{
	labctl "$@"
	expires
	if [ "$2" = line ]; then
		labctl "$1" line ok
	else
		labctl "$1" ok
	fi
	becomes_valid
}

test_each_fault_expires_the_value_while_it_lasts()
{
	expect_outage bus0 corrupt from=released count=all
	expect_outage bus0 lose type=ID_DAT id=0610 count=all
	expect_outage bus0 cut 1
	expect_outage draft line babble
	expect_outage released line silent
	expect_outage released line speed 2.5M
	expect_outage released line framing nfc
}

test_two_producers_deliver_nothing()
{
	labctl main medium only1 >/dev/null
	labctl main write 0610 ff ff ff ff ff ff ff ff
	expires
	labctl main withdraw 0610
	labctl main medium both >/dev/null
	becomes_valid
}

test_only_the_drafted_nanofip_takes_var4_for_a_broadcast()
{
	fipctl var write fip0 all 1122334455667788
	eventually expect_output "40 09 11 22 33 44 55 66 77 88 05" labctl draft read var2
	expect_failure 1 "VAR2_RDY is low" labctl released read var2
}

test_an_aperiodic_list_fetches_what_is_not_polled()
{
	{ variable rare 0202 produced && echo "refreshment = never"; } >fip1.ini
	fipctl config apply fip1 fip1.ini
	fipctl var write fip1 rare 1122334455667788
	expect_failure 1 "never received" labctl main read 0202
	labctl main request urgent 0202
	eventually expect_output "11 22 33 44 55 66 77 88" labctl main read 0202
	fipctl var write fip1 rare 8877665544332211
	labctl main request normal 0202
	eventually expect_output "88 77 66 55 44 33 22 11" labctl main read 0202
}

test_the_second_sequence_runs_after_a_switch()
{
	printf 'BEGIN\nID_DAT(0600);\nID_MSG(0602);\nWAIT(64);\nNEXT_MACRO_2();\nEND\n' >second.ba
	echo '[network]' >fip1.ini
	fipctl config apply fip1 fip1.ini
	# Without 0602 the card cannot ask for a turn, and only the second sequence gives it one.
	expect_failure 3 "timed out" fipctl msg send fip1 0x0001 2a --timeout 100ms
	labctl main load second.ba 2
	labctl main switch 2
	expires
	fipctl msg send fip1 0x0001 2b
	expect_output 2b fipctl msg recv fip0
	labctl main switch 1
	becomes_valid
}

test_a_medium_command_moves_the_traffic()
{
	# The nanoFIP is on medium 1 alone.
	labctl main medium only2 >/dev/null
	expires
	labctl main medium both >/dev/null
	becomes_valid
}

# MICROFIP takes only multiples of 8 bytes, so the master talks to the two-byte agents.
test_a_remote_agent_starts_falls_back_and_resets()
{
	expect_output stopped labctl remote state
	labctl main write 0520 a5 00
	labctl main write 0320 96 01 3c 00
	eventually expect_output a5 labctl remote pins a
	labctl remote drive b 77
	eventually expect_output "a5 77" labctl main read 0620
	labctl main withdraw 0520
	eventually expect_output 3c labctl remote pins a
	labctl main write 0320 99 00 00 00
	eventually expect_output stopped labctl remote state
	expect_output 00 labctl remote pins a
}

test_a_standalone_nanofip_carries_its_pins()
{
	labctl pins write 12 34
	labctl main write 0512 56 78
	eventually expect_output "12 34" labctl main read 0612
	eventually expect_output "56 78" labctl pins read var1
}

test_the_standby_takes_over_after_the_election_time()
{
	local priority=1 address=5 silence=150000 last_end first_start

	expect_output IDLE labctl standby state
	# Back to back, so that the last frame is not padding, which "frames" leaves out.
	labctl main poll 0 0610
	sleep 0.03
	labctl main stop
	eventually expect_output PENDING labctl standby state
	read -r first_start _ < <(labctl bus0 frames 1 from=standby)
	read -r _ last_end _ < <(labctl bus0 frames 3)
	expect_equal $((2 * (256 * (priority + 1) + address + 3) * silence)) \
		$((first_start - last_end))

	expires
	labctl standby poll 20ms 0610
	labctl standby continue
	becomes_valid
}

run_tests
