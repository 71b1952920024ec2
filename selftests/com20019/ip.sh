#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# IPv4 and IPv6 between two cards.

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"

setup()
{
	reset_lab
	ip link set lo up
	connect_by_ip
}

test_the_interface_follows_linux_conventions()
{
	expect_match '<BROADCAST,UP,LOWER_UP> mtu 1500 .* qlen 100.*link/arcnet 01 brd 00' \
		"$(ip link show arc0)"
	expect_match 'lladdr 02' "$(ip neighbour show 10.0.0.2)"
	expect_failure 2 'greater than device maximum' ip link set arc0 mtu 60481
}

# Around each size at which the last of one, two or three frames changes its form.
test_pings_of_every_form()
{
	"$helpers/pingsweep" 10.0.0.2 0-4 218-228 473-481 722-732 977-985 1226-1236
	has reassembly_failures 0 ethtool -S arc0
}

test_ping_at_the_largest_mtu()
{
	ip link set arc0 mtu 60480
	ip -n peer link set arc1 mtu 60480
	ping -q -c 1 -W 20 -M 'do' -s 60452 10.0.0.2
	expect_between 120 130 "$(field rx_frames fipctl dev stats arc0)" frames
}

test_ip_s_own_fragments_pass_the_default_queue()
{
	ping -q -c 1 -W 10 -s 20000 10.0.0.2
	pause 1
	ping -q -6 -c 1 -W 10 -s 20000 fe80::2%arc0
}

test_ipv6()
{
	after 2 ping -q -6 -c 1 -W 1 fe80::2%arc0
	ping -q -6 -c 1 -W 5 -s 3000 fe80::2%arc0
	expect_match 'fe80::1/64' "$(ip -6 address show arc0)"
}

transfer()
{
	head -c "$1" /dev/urandom >sent
	start server ip netns exec peer socat -u TCP-LISTEN:5000,reuseaddr CREATE:received
	socat -u OPEN:sent TCP:10.0.0.2:5000,retry=10
	finish server
	cmp sent received
}

test_tcp_fills_the_wire_without_errors()
{
	transfer 131072
	expect_equal 0 "$(</sys/class/net/arc0/statistics/tx_errors)" tx_errors
}

test_an_rfc1051_peer_is_answered_in_kind_and_held_to_507()
{
	configure arc1 framing=rfc1051
	ip netns exec peer ping -q -c 1 -W 1 10.0.0.1
	start wire fipctl arc recv arc1 --passive --protocol d4,d5,f0,f1
	"$helpers/pingsweep" 10.0.0.2 224-229 478-481 1472-1473
	expect_match 'mtu = 507' "$(ping -c 1 -W 1 -M 'do' -s 480 10.0.0.2 2>&1)"
	transfer 20000
	expect_equal '' "$(grep -v '^f[01] ' wire.out)" 'frames in another framing'
	expect_match '^f0 45' "$(grep -m1 ^f0 wire.out)"

	configure arc1 framing=rfc1201
	ip netns exec peer ping -q -c 1 -W 1 10.0.0.1
	expect_match '^d4 00' "$(tail -n 1 wire.out)"
}

# The pings need two fragments, an exception packet, and a last fragment that is one.
test_a_tcpdump_of_our_interface_can_be_played()
{
	local size

	ip netns exec peer timeout 30 tcpdump -Z root -i arc1 --immediate-mode -c 3 -w pings.pcap \
		'icmp[icmptype] = icmp-echo' 2>tcpdump.err &
	eventually grep -q listening tcpdump.err
	for size in 972 223 727; do
		ip netns exec peer ping -q -c 1 -W 2 -s $size 10.0.0.1
	done
	wait $!
	ip -n peer link set arc1 down
	labctl ring0 join 2
	pause 2
	nstat -n
	labctl ring0 play pings.pcap
	pause 1
	expect_match 'IcmpInEchos +3 ' "$(nstat IcmpInEchos)"
}

test_a_new_address_takes_effect_while_up()
{
	ip link set arc0 address 50
	after 0.6 ping -q -c 1 -W 1 10.0.0.2
	expect_output '2 80' labctl ring0 ring
	expect_match 'lladdr 50' "$(ip -n peer neighbour show 10.0.0.1)"
}

# Shrinking also empties KASAN's quarantine, whose buffers would count as in use.
buffers_in_use()
{
	local count

	echo 1 >/sys/kernel/slab/skbuff_head_cache/shrink
	read -r _ count _ < <(grep '^skbuff_head_cache ' /proc/slabinfo)
	echo "$count"
}

# Replies to ARP and ping belong to no socket of ours that could show a leak.
test_the_kernel_s_own_replies_are_freed()
{
	local before after

	before=$(buffers_in_use)
	ip netns exec peer ping -q -f -c 600 -s 0 10.0.0.1
	after=$(buffers_in_use)
	expect_between -1000 300 $((after - before)) 'buffers still in use'
}

test_traffic_resumes_after_a_chip_reset()
{
	local kind

	start flood ping -q -f -l 3 -s 1400 10.0.0.2
	for kind in soft hard; do
		labctl arc0 chip-reset $kind
		after 1.5 ping -q -c 1 -W 2 -s 1400 10.0.0.2
	done
	fipctl dev reset arc0
	after 1.5 ping -q -c 1 -W 2 -s 1400 10.0.0.2
	has chip_resets 2 ethtool -S arc0
	expect_match ',UP,' "$(ip link show arc0)"
}

# With its I/O space and interrupt switched off, a card reads as all ones, but is in its slot.
test_a_card_that_stops_answering()
{
	start flood ping -q -f -l 3 -s 1400 10.0.0.2
	setpci -s "${cards[0]}" COMMAND=0400
	after 0.3 has ring fault fipctl dev show arc0
	has_carrier arc0 0
	has diagnosis 'chip does not answer' fipctl arc diag arc0
	expect_failure 1 'chip does not answer' fipctl arc send arc0 2 7f
	expect_failure 1 'chip does not answer' fipctl dev reset arc0
	kill "${started[flood]}"

	# It comes back, at first without its interrupt.
	setpci -s "${cards[0]}" COMMAND=0401
	after 2.5 has_carrier arc0
	fipctl arc send arc0 2 7f
	setpci -s "${cards[0]}" COMMAND=0001
	after 2 ping -q -c 1 -W 2 10.0.0.2

	setpci -s "${cards[0]}" COMMAND=0400
	echo "${cards[0]}" >$driver/unbind
	setpci -s "${cards[0]}" COMMAND=0401
	echo "${cards[0]}" >$driver/bind
	setpci -s "${cards[0]}" COMMAND=0001
}

test_unbinding_under_traffic()
{
	local device

	for device in arc0 arc1; do
		start flood ping -q -f -l 5 -s 1400 10.0.0.2
		start reader fipctl arc recv $device
		rebind $device
		finish reader 1
		expect_match 'No such device' "$(<reader.err)"
		kill "${started[flood]}"
		is_off_line $device
		[ $device = arc1 ] || setup
	done
}

run_tests
