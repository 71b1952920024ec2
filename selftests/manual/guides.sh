#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The guides' examples, as they stand in the pages. They are the same on every kernel.
# kernels: 6.12
# shellcheck source=selftests/manual/examples.bash
. "${0%/*}/examples.bash"
# shellcheck source=selftests/f403/gpiod.bash
. "${0%/*}/../f403/gpiod.bash"

test_worldfip_in_the_lab()
{
	try lab-worldfip.md 'The default rig'
	expect_shown 'ca fe' '3f c0 00 00 c0 00 00 00'
	expect_equal 1 "$(counter fip0 repeats)" 'messages that came twice'
}

test_a_configuration()
{
	try configuration.md 'Configuration files'
	expect_match '\[variable pressure\]' "$printed"
}

test_a_first_variable()
{
	block worldfip.md 'A first variable' >fip0.ini
	sed 's/0x01/0x02/; s/0x0601/0x0602/; t; s/0x0602/0x0601/' fip0.ini >fip1.ini
	try worldfip.md 'A first variable' 2
	expect_shown '1.5 -2' '01 02'
}

test_the_first_run_listens()
{
	block first-run.md '4. Use' >listen.ini
	fipctl config apply fip0 listen.ini
	expect_output '01 02 03 04 05 06 07 08' fipctl --timeout 1s var read fip0 heard --wait
	# The remaining tests are cheaper without the bus.
	labctl master stop
}

test_the_f403()
{
	try f403.md 'The F403'
	expect_shown '1 0'
	block f403.md Settings >binio.ini
	fipctl config apply binio0 binio.ini
	expect_match 'name = door' "$(fipctl config show binio0)"
	rebind binio0

	try f403.md GPIO $((libgpiod == 2 ? 1 : 2))
	expect_match 'RISING.*FALLING' "${printed^^}"
}

test_the_f403_in_the_lab()
{
	try lab-f403.md 'The F403'
	expect_shown 1
	expect_match '1.1 overload 1' "$printed"
}

test_a_card_is_pulled_and_comes_back()
{
	try lab-cards.md Cards
	expect_shown 'present 0'
	expect_output 0 fipctl io get binio0 4.4
}

test_arcnet_in_the_lab()
{
	try lab-arcnet.md ARCNET
	expect_shown '1 2 9'
	expect_equal 1 "$(grep -caP '\x03\x01\x00\x10\x08' build/out/wire.pcap)" 'the recorded packet'
	labctl ring0 leave 9
	ip link set arc0 down
	ip link set arc1 down
}

test_arcnet()
{
	try arcnet.md ARCNET
	expect_shown 'cd 01 02'
	expect_equal 50 "$(</sys/class/net/arc0/address)"
	block arcnet.md Configuration >arc.ini
	fipctl config apply arc0 arc.ini
	expect_match 'nak_limit = 4' "$(fipctl config show arc0)"
}

run_tests
