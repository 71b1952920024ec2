#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A join harms neither a running ring nor the host, and a stop does not disturb it.

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

setup()
{
	reset_lab
	labctl ring0 set rate=312.5k timeout=1
}

# join IDS: further nodes, with the ring whole again.
join()
{
	labctl ring0 join "$@"
	after 0.6 labctl ring0 ring
}

# expect_rtnl_released COMMAND...: another change to an interface waits about a second at most.
expect_rtnl_released()
{
	local began ended

	"$@" &
	pause 0.2
	read -r began _ </proc/uptime
	ip link set lo up
	read -r ended _ </proc/uptime
	expect_between 0 120 $((10#${ended/./} - 10#${began/./})) 'hundredths of a second'
	wait $!
}

# interrupt COMMAND...: it is stopped and continued while it waits, and succeeds all the same.
interrupt()
{
	local pid

	"$@" >interrupted.out &
	pid=$!
	pause 0.15
	for _ in 1 2 3; do
		kill -STOP $pid
		pause 0.01
		kill -CONT $pid
		pause 0.01
	done
	after 1 test ! -e /proc/$pid/fd/1
	wait $pid
}

test_a_ring_at_a_lower_speed_is_left_alone()
{
	local bursts

	labctl ring0 set rate=156.25k
	join 9,10
	bursts=$(counter ring0 bursts)
	expect_failure 2 'Protocol error' ip link set arc0 up
	expect_failure 1 'activity but no tokens at 312500' fipctl arc send arc0 9 7f
	has diagnosis 'activity without tokens' fipctl arc diag arc0
	expect_match 'ring-speed' "$(fipctl --json doctor || true)"
	expect_equal "$bursts" "$(counter ring0 bursts)" bursts
	expect_output '9 10' labctl ring0 ring

	configure arc0 speed=156.25k
	fipctl arc send arc0 9 7f
}

test_a_ring_at_a_higher_speed_is_left_alone()
{
	join 9,10
	ip link set arc0 up
	expect_failure 1 'activity but no tokens at 156250' configure arc0 speed=156.25k
	after 0.6 expect_output '1 9 10' labctl ring0 ring
}

test_a_ring_at_another_speed_is_left_alone_while_it_forms()
{
	labctl ring0 set rate=156.25k
	labctl ring0 join 9,10
	ip link set arc0 up || true
	after 1.5 expect_output '9 10' labctl ring0 ring
	is_off_line arc0
}

test_a_lone_card_gives_way_to_a_ring_at_another_speed_until_that_has_gone()
{
	ip link set arc0 up
	# Their bursts must not fall into its own, or it would hear only their next ones.
	pause 1
	labctl ring0 set rate=156.25k
	labctl ring0 join 9,10
	after 3 has ring no_tokens fipctl dev show arc0
	eventually expect_output '9 10' labctl ring0 ring
	labctl ring0 leave 9,10
	after 1.5 is_on_line arc0
}

test_a_lone_node_that_searches_can_be_joined()
{
	labctl ring0 join 9
	pause 1
	ip link set arc0 up
	eventually expect_output '1 9' labctl ring0 ring
}

test_a_node_limit_that_stops_the_ring_is_taken_back()
{
	join 9,10
	ip link set arc0 up
	expect_failure 1 'max_nodes = 16 the card breaks the ring' configure arc0 max_nodes=16
	expect_match 'max_nodes = 255' "$(fipctl config show arc0)"
	after 1 expect_output '1 9 10' labctl ring0 ring

	join 255
	configure arc0 max_nodes=16
	eventually expect_output '1 9 10 255' labctl ring0 ring

	labctl ring0 leave 255
	labctl ring0 lose-token
	after 4 has ring node_limit fipctl dev show arc0
	has diagnosis 'max_nodes is too low' fipctl arc diag arc0
	eventually expect_output '9 10' labctl ring0 ring
}

test_a_slow_join_goes_on_without_the_rtnl()
{
	labctl ring0 set rate=156.25k timeout=16
	configure arc0 speed=156.25k timeout_factor=16 join=on-demand
	pause 5.5
	labctl ring0 join 9,10
	expect_rtnl_released ip link set arc0 up
	after 12 expect_output '1 9 10' labctl ring0 ring
	eventually has_carrier arc0

	expect_rtnl_released ip link set arc0 address 05
	after 12 expect_output '5 9 10' labctl ring0 ring
	expect_equal 05 "$(</sys/class/net/arc0/address)"
}

test_stopped_commands_go_on()
{
	local bursts

	join 9,10
	interrupt ip link set arc0 up
	interrupt ip link set arc0 address 05
	bursts=$(counter arc0 bursts)
	printf '[arcnet]\nnode = 6\n' >settings.conf
	interrupt fipctl config apply arc0 settings.conf
	expect_equal $((bursts + 1)) "$(counter arc0 bursts)" joins
	expect_equal 06 "$(</sys/class/net/arc0/address)"
	interrupt fipctl arc map arc0
	expect_equal '6 9 10' "$(<interrupted.out)"
}

test_a_stopped_sender_learns_the_outcome_of_its_one_frame()
{
	local pid

	join 9,10 nak
	ip link set arc0 up
	labctl ring0 mode 10 sink
	labctl ring0 flood 10 0 508 100
	fipctl arc send arc0 9 7f 01 &
	pid=$!
	pause 0.3
	kill -STOP $pid
	labctl ring0 mode 9 sink
	pause 0.1
	kill -CONT $pid
	wait $pid
	pause 0.1
	expect_equal 1 "$(labctl ring0 received 9 | grep -c '^01 09 7f 01')" frames
}

test_a_configuration_outlasts_a_suspend()
{
	printf '[arcnet]\nnode = 6\n' >settings.conf
	start apply fipctl config apply arc0 settings.conf
	pause 0.1
	echo mem >/sys/power/state
	finish apply
	has node 6 fipctl dev show arc0
}

test_timeouts_and_stamps_follow_the_caller_s_clock()
{
	local shifted=(unshare --time --fork --monotonic 3600) began

	join 9,10 nak
	ip link set arc0 up
	expect_failure 3 'timed out' "${shifted[@]}" fipctl arc send arc0 9 7f --timeout 20ms
	has diagnosis 'ring is healthy' "${shifted[@]}" fipctl arc diag arc0
	# The clock may not go below 0, and unlike /proc/uptime it has stood during suspends.
	began=$(grep -m 1 -oP '^now at \K\d+' /proc/timer_list)
	has diagnosis 'ring is healthy' unshare --time --fork --monotonic $((-began / 10 ** 9)) \
		fipctl arc diag arc0
}

test_the_doctor_reports_lost_frames_and_an_unstable_ring()
{
	join 9,10
	ip link set arc0 up
	fipctl doctor
	while :; do
		fipctl arc send arc0 77 7f || true
		labctl ring0 lose-token
		pause 0.1
	done 2>/dev/null &
	fipctl --json doctor >report || true
	expect_match 'frames-lost.*nobody acknowledged' "$(<report)"
	expect_match 'ring-unstable' "$(<report)"
}

test_an_interface_in_another_namespace_is_not_mistaken()
{
	local index

	index=$(</sys/class/net/arc0/ifindex)
	ip netns add away
	ip link set arc0 netns away
	ip link add stranger index "$index" type veth
	expect_output null jq .interface <(fipctl --json dev show arc0)
	ip -n away link set arc0 netns 1
	has interface arc0 fipctl dev show arc0
}

run_tests
