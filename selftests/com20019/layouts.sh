#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Our driver on each layout of card, as node 1, and Linux's com20020-pci as node 2.
# lab: once --rig selftests/com20019/layouts.rig

# shellcheck source=selftests/com20019/common.bash
. "${0%/*}/common.bash"
# shellcheck source=selftests/lab/arcnet.bash
. "$top/selftests/lab/arcnet.bash"

echo 0 >/sys/bus/pci/drivers_autoprobe
modprobe arc-rawmode

# meet CARD CLOCKM: gives Linux's driver that card alone, with that multiplier.
meet()
{
	local address

	if [ -e /run/netns/node2 ]; then
		rmmod com20020_pci
		ip netns delete node2
	fi
	renew "$1"
	modprobe com20020-pci node=2 "clockm=$2"
	address=$(labctl "$1" slot)
	echo "$address" >/sys/bus/pci/drivers/com20020/bind
	bring_up 2 508
}

# exchange SPEED CARD[.ch1]...
exchange()
{
	local card device

	for card in "${@:2}"; do
		renew "${card%.*}"
		take "${card%.*}"
		device=$(labctl "${card%.*}" slot)${card#"${card%.*}"}
		configure "$device" node=1 "speed=$1" join=on-demand
		ip netns add node1
		ip link set "$(field interface fipctl dev show "$device")" netns node1 name arc0
		ip -n node1 link set arc0 mtu 508 up
		await_ring "1 2"
		expect_output 505 "$helpers/every_length" /run/netns/node{1,2}
		expect_output 505 "$helpers/every_length" /run/netns/node{2,1}
		renew "${card%.*}"
		ip netns delete node1
	done
}

test_every_length_at_2_5M()
{
	meet peer 0
	exchange 2.5M pci20 later20 pci20-5 pci22 sohard arc1 ma1 ma1.ch1 internix
	meet backplane-peer 0
	exchange 2.5M fb2
}

test_every_length_at_5M()
{
	meet peer 1
	exchange 5M later20 pci20-5
}

test_every_length_at_10M()
{
	meet peer 3
	exchange 10M pci22 sohard arc1 ma1 ma1.ch1 internix
	meet backplane-peer 3
	exchange 10M fb2
}

run_tests
