#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Traffic that real ARCNET cards once exchanged, played to our driver.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/lab/arcnet.bash
. "$top/selftests/lab/arcnet.bash"

setup()
{
	need_reference_data
	rebind arc0
	echo 1 >/proc/sys/net/ipv6/conf/arc0/disable_ipv6
	remove_further_nodes
}

capture()
{
	echo "$FIP_REFERENCE_DATA/captures/arcnet-rfc$1-arp-icmp-http.pcap"
}

# first_replies FILE: the router's first three frames, less what each sender picks
# for itself: RFC 1201's sequence number, and IP's identifier with the checksum over it.
first_replies()
{
	"$helpers/frames" "$1" | grep '^50' | sed -E -n '
		s/^(.... d[45]..)..../\1-/
		s/^(.... (d4..-|f0).{8})....(.{8})..../\1-\3-/
		1,3p'
}

has_answered()
{
	[ "$(counter arc0 acknowledged)" -ge "$1" ]
}

stand_in_for_the_router()
{
	local answers

	labctl ring0 join 0xbe
	ip link set arc0 address 50
	ip address add 10.80.131.254/24 dev arc0
	ip link set arc0 up
	await_ring "80 190" arc0

	answers=$(($(counter arc0 acknowledged) + 3))
	labctl ring0 record start
	labctl ring0 play "$1" from=0xbe count=3
	await has_answered "$answers"
	labctl ring0 record stop wire.pcap

	first_replies "$1" >real
	expect_equal 3 "$(wc -l <real)" "the real router's replies"
	first_replies wire.pcap | diff real -
	# The identifier differs, so the checksum is checked on its own.
	tcpdump -n -v -r wire.pcap >decoded
	expect_equal 2 "$(grep -c 'echo reply' decoded)" "echo replies"
	expect_equal 0 "$(grep -c 'bad cksum' decoded)" "bad checksums"
}

overhear()
{
	labctl ring0 join 0x50,0xbe
	ip link set arc0 up
	await_ring "1 80 190" arc0

	timeout 30 tcpdump -Z root -i arc0 --immediate-mode -c 26 -w heard.pcap 2>tcpdump.err &
	eventually grep -q listening tcpdump.err
	labctl ring0 play "$1" gap=0
	wait $! || fail "$(<tcpdump.err)"

	"$helpers/frames" "$1" >real
	"$helpers/frames" heard.pcap | diff real -
}

test_we_answer_as_the_rfc1201_router_did()
{
	stand_in_for_the_router "$(capture 1201)"
}

test_we_answer_as_the_rfc1051_router_did()
{
	stand_in_for_the_router "$(capture 1051)"
}

test_tcpdump_records_the_rfc1201_capture()
{
	overhear "$(capture 1201)"
}

test_tcpdump_records_the_rfc1051_capture()
{
	overhear "$(capture 1051)"
}

run_tests
