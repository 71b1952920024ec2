#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Linux's own com20020-pci drives both cards, as a witness that the models are right.
# lab: --no-load

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/lab/arcnet.bash
. "$here/arcnet.bash"

setup()
{
	if ! [ -e /run/netns/node2 ]; then
		load_mainline
		bring_up 1 504
		bring_up 2 504
	fi
	remove_further_nodes
	await_ring "1 2"
}

test_pings_in_short_exception_and_long_frames()
{
	local size

	for size in 28 249 250 253 254 504; do
		expect_ping 1 2 "$size"
	done
	expect_ping 2 1 504
}

test_a_ping_takes_the_time_of_its_two_frames()
{
	local output

	# Each way an enquiry, 508 bytes and the turnarounds; up to a rotation of waiting.
	output=$(on 1 ping -c 3 -i 0.2 -s 476 10.0.0.2)
	expect_match 'min/avg/max/mdev = (3[789])\.' "$output"
}

# ping_unanswered FROM TO
ping_unanswered()
{
	on "$1" ip neighbour add "10.0.0.$2" lladdr "0$2" dev arc0
	expect_failure 1 '' on "$1" ping -c 1 -W 1 -p 414243 "10.0.0.$2"
}

test_a_further_node_echoes_a_datagram()
{
	local before

	labctl ring0 join 9 echo
	await_ring "1 2 9"
	before=$(counter arc0 received)
	ping_unanswered 1 9
	expect_match '01 09 .* 41 42 43' "$(labctl ring0 received 9)"
	expect_match '^9 echo received [0-9]+ acknowledged 1 ' "$(labctl ring0 nodes)"
	[ "$(counter arc0 received)" -gt "$before" ]
}

test_the_driver_gives_up_after_128_naks()
{
	labctl ring0 join 8 nak
	await_ring "1 2 8"
	ping_unanswered 2 8
	expect_equal 1 "$(counter arc1 cancelled)"
	expect_equal 128 "$(counter arc1 naks_received)"
}

test_the_ring_survives_a_lost_token()
{
	local before

	before=$(counter ring0 reconfigurations)
	labctl ring0 lose-token
	await_ring "1 2"
	expect_equal $((before + 1)) "$(counter ring0 reconfigurations)"
	expect_ping 2 1 100
}

run_tests
