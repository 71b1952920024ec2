# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For tests that put ARCNET cards into network namespaces, under any driver.
# Node N lives in the namespace nodeN, as interface arc0 with address 10.0.0.N.

# Its driver warns if a socket closes while a frame of its own is still unsent.
load_mainline()
{
	modprobe -a rfc1201 arc-rawmode
	modprobe com20020-pci clockp=3
}

# interface_of NODE: the interface in this namespace that has this node ID.
interface_of()
{
	local path id

	printf -v id %02x "$1"
	for path in /sys/class/net/arc*; do
		[ "$(<"$path/address")" != "$id" ] || { echo "${path##*/}" && return; }
	done
	fail "no interface is node $1"
}

# on NODE COMMAND...
on()
{
	ip netns exec "node$1" "${@:2}"
}

# bring_up NODE MTU
bring_up()
{
	local interface

	interface=$(interface_of "$1")
	ip netns add "node$1"
	ip link set "$interface" netns "node$1"
	ip -n "node$1" -batch - <<-EOF
		link set $interface name arc0
		link set arc0 mtu $2 up
		address add 10.0.0.$1/24 dev arc0
	EOF
}

# await COMMAND...: like eventually, for what takes seconds. Sleeping is cheap, and asking is not.
await()
{
	for _ in {1..15}; do
		"$@" 2>/dev/null && return
		sleep 0.6
	done
	fail "never succeeded: $*"
}

ring_is()
{
	[ "$(labctl ring0 ring)" = "$1" ]
}

# has_carrier INTERFACE [IP_OPTION...]
has_carrier()
{
	[[ $(ip "${@:2}" link show "$1") == *LOWER_UP*"state UP"* ]]
}

# await_ring IDS [INTERFACE...]: that ring has formed, and these interfaces have
# their carrier; by default, those of nodes 1 and 2 in their namespaces.
await_ring()
{
	local interface

	await ring_is "$1"
	for interface in "${@:2}"; do
		await has_carrier "$interface"
	done
	[ $# -eq 1 ] || return 0
	await has_carrier arc0 -n node1
	await has_carrier arc0 -n node2
}

remove_further_nodes()
{
	local node

	labctl ring0 nodes | while read -r node _; do
		labctl ring0 leave "$node"
	done
}

# expect_ping FROM TO DATAGRAM_SIZE [PING_OPTION...]: the reply comes, with the same data.
expect_ping()
{
	local output

	output=$(on "$1" ping -c 1 -W 5 -s $(($3 - 28)) "${@:4}" "10.0.0.$2" 2>&1) ||
		fail "no reply to $3 bytes from node $1: $output"
	[[ $output != *wrong* && $output != *BAD* && $output != *truncated* ]] || fail "$output"
}
