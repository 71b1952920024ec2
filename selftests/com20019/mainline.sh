#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Our driver on node 1, and Linux's own com20020-pci on node 2.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/lab/arcnet.bash
. "$top/selftests/lab/arcnet.bash"

# Mainline's interface comes up only once. A second time it resets the chip, and takes
# that reset for a fault if another card raises the shared interrupt meanwhile.
setup()
{
	if ! [ -e /run/netns/node2 ]; then
		pci_address arc1 >/sys/bus/pci/drivers/fip_com20019/unbind
		load_mainline
		expect_equal com20020 "$(driver_of "$(interface_of 2)")"
		bring_up 1 8064
		bring_up 2 504
		# The default queue would drop some of a long reply's IP fragments as stale.
		tc -n node2 qdisc replace dev arc0 root pfifo
		await_ring "1 2"
	fi
	# It frees a datagram twice if it has to split it.
	ip -n node2 link set arc0 mtu 504
}

driver_of()
{
	basename "$(readlink "/sys/class/net/$1/device/driver")"
}

test_every_raw_length_in_both_directions()
{
	ip -n node2 link set arc0 mtu 508
	expect_output 505 "$helpers/every_length" /run/netns/node{1,2}
	expect_output 505 "$helpers/every_length" /run/netns/node{2,1}
}

test_pings_in_both_directions()
{
	local size

	# Mainline sends 253 bytes as an exception frame, and we do not.
	for size in 28 249 250 252 253 254 504; do
		expect_ping 1 2 "$size"
		expect_ping 2 1 "$size"
	done
}

test_mainline_reassembles_our_fragments()
{
	local size

	labctl ring0 record start
	# Last fragments of every form, and the 16 fragments that mainline takes at most.
	for size in 505 753 754 756 757 1008 1500 8064; do
		expect_ping 1 2 "$size" -M "do"
	done
	labctl ring0 record stop wire.pcap
	"$helpers/frames" wire.pcap >wire
	expect_equal "01 01 01 01 01 01 03 1d" \
		"$(sed -n 's/^0102 d4\([0-9a-e][13579bdf]\).*/\1/p' wire | xargs)" "first split flags"
}

run_tests
