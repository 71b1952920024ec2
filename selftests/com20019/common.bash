# SPDX-License-Identifier: GPL-2.0-or-later
# What the ARCNET tests in shell share. The rig has arc0, node 1, and arc1, node 2, on ring0.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

driver=/sys/bus/pci/drivers/fip_com20019
[ ! -e /dev/fip/arc1 ] || cards=("$(pci_address arc0)" "$(pci_address arc1)")

empty_ring()
{
	local id ids=

	while read -r id _; do
		ids+=,$id
	done < <(labctl ring0 nodes)
	[ -z "$ids" ] || labctl ring0 leave "${ids#,}"
}

# Fresh devices, and a segment without further nodes.
reset_lab()
{
	local id

	empty_ring
	for id in "${cards[@]}"; do
		echo "$id" >$driver/unbind
		echo "$id" >$driver/bind
	done
}

# take CARD...: asks the driver to take these cards of the rig.
take()
{
	local card address

	for card; do
		address=$(labctl "$card" slot)
		echo fip_com20019 >"/sys/bus/pci/devices/$address/driver_override"
		echo "$address" >/sys/bus/pci/drivers_probe
	done
}

# renew CARD: unbinds it if it is bound, and resets it, which frees its clock multiplier.
renew()
{
	local card

	card=/sys/bus/pci/devices/$(labctl "$1" slot)
	[ ! -e "$card/driver" ] || echo "${card##*/}" >"$card/driver/unbind"
	echo 1 >"$card/reset"
}

# after SECONDS COMMAND...: it succeeds then or soon after. A pause costs less than tries do.
after()
{
	pause "$1"
	eventually "${@:2}"
}

# field NAME COMMAND...: the value of one "NAME: VALUE" or "NAME VALUE" line that it prints.
field()
{
	local name value

	while read -r name value; do
		[ "${name%:}" != "$1" ] || { echo "$value" && return; }
	done < <("${@:2}")
	fail "${*:2} prints no '$1'"
}

# has NAME VALUE COMMAND...
has()
{
	expect_equal "$2" "$(field "$1" "${@:3}")" "$1 of ${*:3}"
}

has_carrier()
{
	[ "$(<"/sys/class/net/$1/carrier")" = "${2:-1}" ]
}

# has_transmitter CARD 0|1. Neither holds if labctl fails.
has_transmitter()
{
	local configuration

	configuration=$(field configuration labctl "$1" registers) &&
		(((configuration >> 5 & 1) == $2))
}

is_on_line()
{
	has_transmitter "$1" 1
}

is_off_line()
{
	has_transmitter "$1" 0
}

bring_up_both()
{
	ip link set arc0 up
	ip link set arc1 up
	after 0.6 has_carrier arc0
	eventually has_carrier arc1
}

# configure DEVICE KEY=VALUE...
configure()
{
	printf '%s\n' '[arcnet]' "${@:2}" >settings.conf
	fipctl config apply "$1" settings.conf
}

# arc0 is 10.0.0.1, and arc1 is 10.0.0.2 in the namespace "peer".
connect_by_ip()
{
	[ -e /run/netns/peer ] || ip netns add peer
	ip link set arc1 netns peer
	ip address add 10.0.0.1/24 dev arc0
	ip link set arc0 up
	ip -n peer -batch - <<-EOF
		address add 10.0.0.2/24 dev arc1
		link set lo up
		link set arc1 up
	EOF
	after 0.6 has_carrier arc0
	eventually ping -q -c 1 -W 1 10.0.0.2
}
