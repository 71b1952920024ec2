#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# tshark.bash FOLDER: the guest's half of tshark.sh. It records traffic between two of our cards.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/lab/arcnet.bash
. "$top/selftests/lab/arcnet.bash"

set -e
folder=$1
cd "$(mktemp -d)"

# record NAME: runs the function NAME, into NAME.pcap.
record()
{
	labctl ring0 record start
	"$1"
	labctl ring0 record stop "$folder/$1.pcap"
}

set_mtu()
{
	ip -n node1 link set arc0 mtu "$1"
	ip -n node2 link set arc0 mtu "$1"
}

bacnet()
{
	start device ip netns exec node2 "$helpers/bacnet" device
	expect_output "I-Am from 2" on 1 "$helpers/bacnet" client
	finish device
	expect_equal "Who-Is from 1" "$(<device.out)"
}

split_datagrams()
{
	local size

	for size in 250 505 754 757 1500 60480; do
		expect_ping 1 2 "$size" -M "do" -W 10
	done
}

split_ipv6()
{
	on 1 ping -q -c 1 -W 5 -s 1400 fe80::2%arc0
}

ip_fragments()
{
	expect_ping 1 2 3000
}

has_ipv6_address()
{
	[ -n "$(ip -n "node$1" -6 address show dev arc0 -tentative)" ]
}

bring_up 1 60480
bring_up 2 60480
await_ring "1 2"
await has_ipv6_address 1
await has_ipv6_address 2

record bacnet
record split_datagrams
record split_ipv6
set_mtu 504
record ip_fragments
