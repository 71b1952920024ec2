#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Speeds and line codes. arc0 is a PCI22, arc1 an early PCI20, arc2 and arc3 are the
# channels of an MA1, and arc4 is an FB2.
# lab: once --rig selftests/com20019/speeds.rig

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

take arc0 arc1 arc2 arc4

setup()
{
	local card

	empty_ring
	for card in arc0 arc1 arc2; do
		renew $card
		take $card
	done
}

# ring_at RATE [LINE_CODE]: nodes 254 and 255, of which the latter echoes.
ring_at()
{
	empty_ring
	labctl ring0 set "rate=$1" "line_code=${2:-dipulse}"
	labctl ring0 join 254
	labctl ring0 join 255 echo
	eventually labctl ring0 ring
}

talks()
{
	fipctl arc send "$1" 255 7f 01
}

test_every_speed_of_a_com20022()
{
	local speed

	for speed in 156.25k 312.5k 625k 1.25M 2.5M 10M 5M 625k; do
		configure arc0 "speed=$speed"
		ring_at $speed
		talks arc0
		empty_ring
		after 1.5 has ring searching fipctl dev show arc0
	done
	expect_failure 1 'runs at 625k, 1.25M, 2.5M, 5M or 10M, not at 312500 .*multiplier' \
		configure arc0 speed=312.5k

	configure arc0
	echo 1 >/sys/class/fip/arc0/device/reset
	configure arc0 speed=312.5k
}

test_timeouts_and_ethtool_follow_the_speed()
{
	has token_timeout_ns 840000000 fipctl dev show arc0
	expect_match 'Speed: Unknown' "$(ethtool arc0)"
	configure arc0 speed=10M
	has token_timeout_ns 210000000 fipctl dev show arc0
	has response_timeout_ns 18700 fipctl dev show arc0
	expect_match 'Speed: 10Mb/s' "$(ethtool arc0)"
}

test_a_refusal_says_what_the_card_can_take()
{
	expect_failure 1 'early COM20020 runs at 156.25k, 312.5k, 625k, 1.25M or 2.5M, not' \
		configure arc1 speed=5M
	expect_failure 1 'no other node limit than 255' configure arc1 max_nodes=64
	expect_failure 1 'only line code is backplane' configure arc4 node=5 line_code=dipulse
	expect_failure 2 "'3M' is not 156.25k, .*10M or 'auto'" configure arc0 speed=3M
}

test_a_working_ring_does_not_cost_the_multiplier()
{
	ring_at 312.5k
	configure arc0 speed=312.5k
	talks arc0
	expect_failure 1 'the ring runs at 312.5k' configure arc0 speed=10M
	has lowest_bit_rate 156250 fipctl dev show arc0
	talks arc0
}

test_a_refused_speed_falls_back_to_one_that_remains()
{
	configure arc0 speed=312.5k join=on-demand
	ring_at 1.25M
	expect_failure 1 'activity but no tokens' configure arc0 speed=10M
	has bit_rate 2500000 fipctl dev show arc0
}

test_the_other_line_code_is_noise_until_it_is_set()
{
	local transmissions

	ring_at 2.5M backplane
	transmissions=$(counter arc1 transmissions)
	expect_failure 1 'activity but no tokens' configure arc1
	expect_equal "$transmissions" "$(counter arc1 transmissions)" transmissions
	configure arc1 line_code=backplane
	talks arc1
	expect_match 'line_code = backplane' "$(fipctl config show arc1)"
}

# diag_finds CARD BIT_RATE LINE_CODE
diag_finds()
{
	local transmissions

	transmissions=$(counter "$1" transmissions)
	expect_match "\"ring_bit_rate\":$2,\"ring_line_code\":\"$3\"" \
		"$(fipctl --json arc diag "$1")"
	expect_equal "$transmissions" "$(counter "$1" transmissions)" transmissions
	has bit_rate 2500000 fipctl dev show "$1"
}

test_diag_finds_the_ring_without_transmitting()
{
	ring_at 156.25k backplane
	diag_finds arc0 156250 backplane
	diag_finds arc1 156250 backplane
	has lowest_bit_rate 156250 fipctl dev show arc0
	ring_at 2.5M
	diag_finds arc0 2500000 dipulse
	# This one has no node ID.
	ring_at 1.25M
	diag_finds arc3 1250000 dipulse
	ring_at 5M backplane
	diag_finds arc0 5000000 backplane
	ring_at 10M
	diag_finds arc0 10000000 dipulse
	expect_match 'No speed from 156.25k to 2.5M' "$(field advice fipctl arc diag arc1)"
}

test_diag_sets_the_multiplier_only_for_root_and_at_no_loss()
{
	configure arc2 node=3 speed=312.5k join=on-demand
	pause 5.5
	ring_at 10M
	chmod o+r /dev/fip/arc0
	expect_match 'The higher ones need the clock multiplier' \
		"$(setpriv --reuid 1000 --clear-groups --regid 1000 fipctl arc diag arc0)"
	expect_match 'The higher ones need' "$(fipctl arc diag arc2)"
	has lowest_bit_rate 156250 fipctl dev show arc0
	has lowest_bit_rate 156250 fipctl dev show arc2
}

test_auto_joins_with_what_it_finds()
{
	ring_at 625k backplane
	labctl ring0 flood 254 255 508 300
	configure arc1 speed=auto
	talks arc1
	has bit_rate 625000 fipctl dev show arc1
	has line_code backplane fipctl dev show arc1
	fipctl config show arc1 >shown
	expect_equal 'speed = auto' "$(grep 'speed\|line_code' shown)"
	fipctl config apply arc1 shown

	renew arc1
	ring_at 10M
	configure arc0 speed=auto
	talks arc0
	has bit_rate 10000000 fipctl dev show arc0
	take arc1
	expect_failure 1 'no tokens at any speed' configure arc1 speed=auto
}

test_auto_waits_on_a_silent_line_and_follows_a_ring_that_changes()
{
	local transmissions

	transmissions=$(counter arc0 transmissions)
	configure arc0 speed=auto
	has ring no_speed fipctl dev show arc0
	ip link set arc0 up
	expect_failure 1 'the line is silent' talks arc0
	expect_equal "$transmissions" "$(counter arc0 transmissions)" transmissions

	ring_at 1.25M
	after 1.5 has_carrier arc0
	talks arc0
	empty_ring
	pause 1
	labctl ring0 set rate=625k
	labctl ring0 join 254,255
	after 4 has_carrier arc0
	has bit_rate 625000 fipctl dev show arc0
}

test_an_early_chip_maps_the_ring_and_finds_its_twin()
{
	labctl ring0 set rate=2.5M line_code=dipulse
	labctl ring0 join 9,10,18,26,200,255
	expect_output '2 9 10 18 26 200 255' fipctl arc map arc1
	expect_failure 1 'duplicate ID' configure arc1 node=200
}

test_the_two_channels_are_cards_of_their_own()
{
	has rotary_switch 2 fipctl dev show arc3
	has line_code dipulse fipctl dev show arc2
	has line_code backplane fipctl dev show arc3
	configure arc2 node=3
	configure arc3 node=4 line_code=dipulse
	start three fipctl arc recv arc2 --count 1
	start four fipctl arc recv arc3 --count 1
	fipctl arc send arc2 4 7f 34
	fipctl arc send arc3 3 7f 43
	finish three
	finish four
	expect_equal '7f 43 7f 34' "$(<three.out) $(<four.out)"
	has interrupt_storms 0 fipctl dev stats arc2
}

test_leds_flash_and_can_be_driven_by_hand()
{
	local led=/sys/class/leds/arc3:green:tx green red

	echo 1 >/sys/class/leds/arc3:red:recon/brightness
	has red 1 labctl arc3 leds
	has red 0 labctl arc2 leds
	echo 0 >/sys/class/leds/arc3:red:recon/brightness
	# The debug kernel has no triggers.
	[ -e $led/trigger ] || return 0

	green=$(field green_flashes labctl arc2 leds)
	red=$(field red_flashes labctl arc2 leds)
	ring_at 2.5M
	configure arc2 node=3
	talks arc2
	pause 0.8
	has green_flashes $((green + 1)) labctl arc2 leds
	has red_flashes $((red + 1)) labctl arc2 leds
	has green 0 labctl arc2 leds
}

run_tests
