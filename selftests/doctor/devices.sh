#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The doctor with the modules loaded: permissions, interrupts, buses and supplies.
# Each test mends what it broke, which shows that the finding goes.
# shellcheck source=selftests/doctor/doctor.bash
. "${0%/*}/doctor.bash"

examples=$top/tools/lab/examples

# A bus without an arbiter is cheaper to simulate.
setup()
{
	labctl master stop
}

test_a_healthy_rig_has_no_finding_and_is_left_alone()
{
	local writes

	writes=$(counter fip0 writes)
	expect_findings
	expect_said '^\{"healthy":true,"findings":\[\],' 'fip0[^}]*station is stopped' 'arc1[^}]*not joined'
	expect_equal "$writes" "$(counter fip0 writes)" "writes to a stopped station"
	expect_equal 0 "$(counter ring0 bursts)" "attempts to join the ring"
	expect_match $'\nno problem found$' "$(fipctl doctor)"
}

test_permissions()
{
	local user=(setpriv --reuid nobody --regid nogroup)

	sed -i '/^fip:/d' /etc/group
	as=("${user[@]}" --clear-groups)
	expect_findings permission-group:nobody permission-node:/dev/fip
	expect_said '"sudo groupadd --system fip","sudo usermod --append --groups fip nobody"' \
		'70-fipstack.rules' 'restart systemd-udevd","sudo udevadm trigger' 'cannot be opened'

	echo fip:x:64999:nobody >>/etc/group
	chgrp fip /dev/fip/*
	chmod 660 /dev/fip/*
	expect_findings permission-session:nobody
	as=("${user[@]}" --groups 64999)
	expect_findings

	chmod 640 /dev/fip/binio0
	mv /dev/fip/arc1 /dev/arc1
	expect_findings node-missing:arc1 permission-node:/dev/fip
	mv /dev/arc1 /dev/fip/arc1
}

test_a_device_that_is_open_too_often()
{
	local file

	while { exec {file}</dev/fip/fip1; } 2>/dev/null; do :; done
	expect_findings device-unusable:fip1
	expect_said 'keep it open too often'
	exec {file}<&-
	expect_findings
}

test_libfip_is_of_another_release()
{
	local version

	version=$(fipctl --version)
	version=${version#fipctl }
	LC_ALL=C sed "s/${version//./\\.}\x00/9${version:1}\x00/" "$top/build/lib/libfip.so.1" >libfip.so.1
	as=(env "LD_PRELOAD=$PWD/libfip.so.1")
	expect_findings version:libfip
	expect_said "the library is version 9${version:1}, and fipctl is $version\""
}

test_no_arbiter()
{
	fipctl config apply fip0 "$examples/producer.ini"
	fipctl config apply fip1 "$examples/consumer.ini"
	fipctl var write fip0 pressure 1 2
	expect_findings no-arbiter:fip0 no-arbiter:fip1
	expect_said '"error","subject":"fip0","problem":"no arbiter' \
		'"warning","subject":"fip1"[^}]*nobody produces'

	fipctl station stop fip1
	labctl master start now
	labctl fip0 line speed 2.5M
	expect_findings bus-garbled:fip0
	labctl fip0 line ok
	expect_findings
}

test_no_interrupts()
{
	fipctl config apply fip0 "$examples/producer.ini"
	labctl master start now
	labctl fip0 fault irq-lost on
	expect_findings no-interrupts:fip0
	expect_said "no interrupts arrive on IRQ $(</sys/class/fip/fip0/device/irq);" gate_mask
	labctl fip0 fault irq-lost off
	pause 0.3
	expect_findings
	labctl master stop
	rebind fip0

	labctl fip1 fault irq-stuck on
	expect_findings interrupt-stuck:fip1
	labctl fip1 fault irq-stuck off
	rebind fip1
}

test_a_failed_station()
{
	fipctl config apply fip0 "$examples/producer.ini"
	labctl fip0 fault reset
	pause 0.3
	expect_findings device-failed:fip0
	follow_advice
	labctl master start now
	expect_findings
	fipctl station stop fip0
}

test_a_lone_node_and_a_taken_id()
{
	ip link set arc0 up
	expect_findings lone-node:arc0
	expect_said 'alone on the line' 'check the cable'
	labctl ring0 join 9
	pause 0.6
	expect_findings

	labctl ring0 join 2
	pause 0.6
	expect_findings node-id:arc1
	labctl ring0 leave 2,9
	labctl arc0 cable deaf
	pause 2
	expect_findings ring-broken:arc0
	labctl arc0 cable ok
	ip link set arc0 down
}

test_an_unpowered_group()
{
	fipctl io config binio0 3.1 direction=output
	labctl binio0 supply 3 0
	labctl binio0 supply 4 12
	expect_findings group-unpowered:binio0 group-unpowered:binio0
	expect_said '"error"[^}]*group 3 is unpowered' '"warning"[^}]*group 4 is unpowered'
	expect_match $'^error: binio0: group 3 .*\n {8}fipctl io clear binio0 3\n.*2 problems found$' \
		"$(fipctl doctor || true)"

	labctl binio0 supply all 24
	expect_findings io-fault:binio0 io-fault:binio0
	follow_advice
	expect_findings
}

# bind_with_units UNIT...: binio0 gets that Chameleon table, while no driver uses the old one.
bind_with_units()
{
	local address

	address=$(pci_address binio0)
	unbind "$address"
	labctl binio0 table "$@"
	echo "$address" >/sys/bus/pci/drivers_probe
}

test_firmware_without_channels()
{
	bind_with_units rom flash
	expect_findings device-failed:binio0
	expect_said 'firmware offers no channels' 'fipctl flash write'
	bind_with_units rom flash uart-mem uart-io
	expect_findings
}

test_a_silent_card_and_a_pulled_one()
{
	labctl binio0 inject drop-request count=all
	pause 0.5
	expect_findings device-failed:binio0
	expect_said 'Only a watchdog opens them'
	labctl binio0 inject none

	labctl binio0 pull
	pause 0.3
	expect_findings "card-gone:$(labctl binio0 slot)"
	labctl binio0 plug
	follow_advice
	expect_findings
}

run_tests
