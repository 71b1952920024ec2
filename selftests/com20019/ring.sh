#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Joining, leaving, carrier, duplicate IDs, the map and the diagnosis.

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

setup()
{
	reset_lab
}

# join IDS: further nodes, with the ring whole again.
join()
{
	labctl ring0 join "$@"
	after 0.6 labctl ring0 ring
}

# expect_carrier_within MILLISECONDS COMMAND...: by the kernel's stamp on the ring's event.
expect_carrier_within()
{
	local began

	start events fipctl monitor
	read -r began _ </proc/uptime
	"${@:2}"
	after 0.6 grep -q 'arc0 ring ring=up' events.out
	has_carrier arc0
	[[ $(grep -m1 'arc0 ring ring=up' events.out) =~ ^([0-9]+)\.([0-9]{3}) ]]
	expect_between 0 "$1" $((BASH_REMATCH[1] * 1000 + 10#${BASH_REMATCH[2]} - ${began/./}0))
}

test_a_card_is_off_the_line_until_it_is_wanted()
{
	local bursts

	bursts=$(counter ring0 bursts)
	start observer fipctl arc recv arc0 --passive
	fipctl dev show arc0
	fipctl arc map arc0 --passive
	has diagnosis 'no line activity' fipctl arc diag arc0
	fipctl dev reset arc1
	pause 1
	expect_equal "$bursts" "$(counter ring0 bursts)" bursts

	ip link set arc0 up
	is_on_line arc0
	has_carrier arc0 0
	has diagnosis 'no other node' fipctl arc diag arc0
	has diagnosis 'ring runs without this node' fipctl arc diag arc1
	ip link set arc0 down
	is_off_line arc0
	has state stopped fipctl dev show arc0
}

test_a_card_lingers_so_that_a_script_joins_once()
{
	local bursts

	labctl ring0 join 9
	fipctl arc send arc0 9 7f
	bursts=$(counter ring0 bursts)
	pause 4
	fipctl arc send arc0 9 7f
	expect_equal "$bursts" "$(counter ring0 bursts)" bursts
	pause 5.5
	is_off_line arc0
}

test_carrier_comes_soon_on_a_silent_line()
{
	expect_carrier_within 1500 ip -batch - <<<$'link set arc0 up\nlink set arc1 up'
	has diagnosis 'ring is healthy' fipctl arc diag arc0
	has next 2 fipctl dev show arc0
}

test_carrier_comes_soon_on_a_small_busy_ring()
{
	join 3,4
	labctl ring0 flood 3 4 508 500
	labctl ring0 flood 4 3 508 500
	expect_carrier_within 1500 ip link set arc0 up
}

test_carrier_outlasts_a_reconfiguration_but_not_the_ring()
{
	local changes bursts

	bursts=$(counter arc0 bursts)
	bring_up_both
	changes=$(</sys/class/net/arc0/carrier_changes)
	start events fipctl monitor
	labctl ring0 lose-token
	after 0.6 grep -q 'arc0 ring ring=up' events.out
	grep -q 'arc0 reconfiguration own=no' events.out
	expect_equal "$changes" "$(</sys/class/net/arc0/carrier_changes)" 'carrier changes'

	ip link set arc1 down
	after 1.2 has_carrier arc0 0
	grep -q 'arc0 node_left node=2' events.out
	has ring_losses 1 ethtool -S arc0
	ip link set arc1 up
	after 0.6 has_carrier arc0
	grep -q 'arc1 reconfiguration own=yes' events.out
	has own_reconfigurations $(($(counter arc0 bursts) - bursts)) ethtool -S arc0
	has reconfigurations "$(</sys/class/net/arc0/statistics/collisions)" ethtool -S arc0
}

test_a_broken_cable_is_diagnosed_and_survived()
{
	bring_up_both
	labctl arc0 cable cut
	after 1.2 has_carrier arc0 0
	has diagnosis 'no other node' fipctl arc diag arc0
	labctl arc0 cable deaf
	has diagnosis 'no line activity' fipctl arc diag arc0
	expect_match 'receiver is broken' "$(field advice fipctl arc diag arc0)"
	labctl arc0 cable ok
	after 7.5 has_carrier arc0
}

test_a_duplicate_id_is_refused_before_joining()
{
	local bursts

	join 1,9
	bursts=$(counter ring0 bursts)
	start events fipctl monitor
	expect_failure 2 'Address already in use' ip link set arc0 up
	expect_failure 1 'duplicate ID: another node is 1 .*another$' fipctl arc send arc0 9 7f
	expect_failure 1 'duplicate ID' fipctl arc recv arc0
	expect_failure 1 'duplicate ID' fipctl arc map arc0
	has diagnosis 'duplicate ID' fipctl arc diag arc0
	expect_equal "$bursts" "$(counter ring0 bursts)" bursts
	grep -q 'arc0 ring ring=duplicate_id node=1' events.out

	configure arc0 node=5
	expect_failure 2 'Address already in use' ip link set arc0 address 09
	expect_equal 05 "$(</sys/class/net/arc0/address)"
	expect_output '1 5 9' fipctl arc map arc0
}

test_a_duplicate_is_found_on_a_large_busy_ring()
{
	local node bursts

	join 3-255
	for node in {3..12}; do
		labctl ring0 flood "$node" 255 508 100
	done
	bursts=$(counter ring0 bursts)
	for node in 03 80 ff; do
		ip link set arc0 address $node
		expect_failure 2 'Address already in use' ip link set arc0 up
	done
	expect_equal "$bursts" "$(counter ring0 bursts)" bursts
}

test_a_duplicate_that_is_alone_is_found_too()
{
	ip link set arc1 address 01
	ip link set arc0 up
	expect_failure 2 'Address already in use' ip link set arc1 up
	pause 1
	is_off_line arc1
	# It listens for a while if the twin took the token along, as it does after any stranger.
	eventually is_on_line arc0
}

test_a_node_with_shorter_timeouts_is_named_as_a_cause_of_a_duplicate()
{
	labctl ring0 join 9
	expect_failure 1 'duplicate ID.*lower timeout factor' configure arc0 timeout_factor=4
}

test_duplicates_that_join_together_are_found()
{
	ip link set arc1 address 01
	start events fipctl monitor
	fipctl arc recv arc0 &
	fipctl arc recv arc1 &
	after 2 grep -q 'ring=duplicate_id' events.out
}

test_a_chip_that_keeps_resetting_gets_a_rest()
{
	ip link set arc0 up
	for _ in 1 2 3 4; do
		labctl arc0 chip-reset hard
		pause 0.05
	done
	has ring fault fipctl dev show arc0
	after 1.6 is_on_line arc0
}

test_node_id_zero_is_refused()
{
	expect_failure 2 'Cannot assign requested address' ip link set arc0 address 00
	labctl arc0 set node=0
	rebind arc0
	labctl arc0 set node=1
	expect_failure 2 'Cannot assign requested address' ip link set arc0 up
	expect_failure 1 'has no node ID' fipctl arc send arc0 2 7f
	expect_failure 1 'switch gives no node ID' configure arc0 node=switch
	has diagnosis 'no node ID' fipctl arc diag arc0
	ip link set arc0 address 50
	bring_up_both
	expect_output '2 80' labctl ring0 ring
}

test_a_lone_card_maps_itself()
{
	expect_output 1 fipctl arc map arc0
}

test_the_map_of_255_nodes_follows_joins_and_departures()
{
	labctl ring0 join 3-255
	bring_up_both
	expect_output "$(echo {1..255})" fipctl arc map arc0
	expect_output "$(echo {1..255})" fipctl arc map arc1

	# Nobody asks here: the driver notices by itself.
	start events fipctl monitor
	labctl ring0 leave 3,100-102,255
	after 4 expect_output "$(echo 1 2 {4..99} {103..254})" fipctl arc map arc0 --passive
	expect_equal 5 "$(grep -c 'arc0 node_left' events.out)" departures
	labctl ring0 join 101
	after 2 grep -q 'arc0 node_joined node=101' events.out
	expect_equal 1 "$(grep -c 'arc0 node_joined' events.out)" joins

	labctl ring0 leave 4-99
	expect_output "$(echo 1 2 101 {103..254})" fipctl arc map arc1
	expect_output '[101,true,155]' jq -c '[.next, .complete, (.nodes | length)]' \
		<(fipctl --json arc map arc1)
}

run_tests
