#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Runs in the installed system, once systemd and udev have brought it up.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

bridge=pci-0000:00:09.0
consumer=$bridge-02.0
peer=$bridge-05.0

as_user()
{
	setpriv --reuid="$1" --regid=nogroup --init-groups "${@:2}"
}

member()
{
	as_user worker "$@"
}

logged()
{
	journalctl --sync
	journalctl --quiet -t fipstack -p "$1" -o cat
}

address_of()
{
	pci_address "$(basename "$(readlink "/dev/fip/by-slot/$1")")"
}

replug()
{
	echo 1 >"/sys/bus/pci/devices/$(address_of "$1")/remove"
	udevadm settle
	[ ! -L "/dev/fip/by-slot/$1" ]
	echo 1 >/sys/bus/pci/rescan
	udevadm settle
}

test_the_modules_of_dkms_loaded_by_themselves()
{
	local module

	for module in fip_core fip_microfip fip_f403 fip_com20019; do
		test -d "/sys/module/$module"
		expect_equal "/lib/modules/$(uname -r)/updates/dkms" "$(dirname "$(modinfo -n $module)")"
	done
	expect_output '' logged warning
}

test_a_member_uses_worldfip()
{
	member fipctl var write producer pressure 1.5 -20.25
	eventually expect_output '1.5 -20.25' member fipctl var read $consumer pressure
}

test_a_member_uses_binary_io()
{
	expect_output 0 member fipctl io get doors locked
	member fipctl io set doors lock=1
	eventually expect_output 1 member fipctl io get doors locked
	member test -w /dev/gpiochip0
}

test_a_member_uses_python()
{
	expect_output binio0 member python3 -c \
		'import fip; print(*(device.name for device in fip.devices() if "binio" in device.name))'
}

has_logged_a_snapshot_of()
{
	journalctl --sync
	journalctl --quiet -t fip-log -o cat | grep '"event":"snapshot"' | grep -c "\"device\":\"$1\""
}

test_the_log_and_the_metrics_run_as_services()
{
	local folder=/var/lib/prometheus/node-exporter

	mkdir -p $folder
	systemctl start fip-log.service fip-metrics.service
	grep -q '^fip.*binio0' $folder/fipstack.prom
	eventually has_logged_a_snapshot_of binio0
	systemctl stop fip-log.service
}

# findings COMMAND...: those of the doctor that it runs, as CHECK:SUBJECT.
findings()
{
	local report

	report=$("$@" fipctl --json doctor) || true
	echo "$report" >&2
	[[ $report == '{"healthy":'* && $report != *modinfo* ]] || return
	grep -oP '"check":"[^"]+","severity":"\w+","subject":"[^"]+' <<<"$report" |
		sed 's/^"check":"//; s/",.*"/:/' | xargs || true
}

# It comes before ARCNET is used, since a card that lingers alone would be a finding.
test_the_doctor_finds_just_what_is_wrong()
{
	local empty=slot-empty:$bridge-06.0

	[[ $(labctl list) != *carrier* ]] || empty=
	expect_output "$empty" findings env
	expect_output "$empty" findings member
	expect_output "${empty:+$empty }permission-group:nobody" findings as_user nobody
}

test_a_member_uses_arcnet()
{
	member fipctl --timeout 20s arc recv $peer --count 1 >received &
	sleep 3
	member fipctl arc send ring 2 cd 01 02
	wait $!
	expect_equal 'cd 01 02' "$(<received)"
}

test_a_member_runs_an_example()
{
	member worldfip-cycle producer 3
}

test_others_are_refused()
{
	expect_failure 1 'Permission denied' as_user nobody fipctl io get doors locked
}

test_a_trigger_leaves_a_working_board_alone()
{
	fipctl io config doors 1.1 name=bolt
	udevadm trigger --settle --action=add --subsystem-match={pci,fip}
	expect_output 1 fipctl io get doors bolt
}

test_a_board_that_returns_is_configured_again()
{
	replug doors
	expect_output 0 member fipctl io get doors lock
}

test_failures_are_logged()
{
	echo 'colour = red' >>/etc/fip/doors.ini
	replug doors
	expect_match "doors.ini:9: error: unknown key 'colour'.*binio0: cannot apply" "$(logged err)"

	mv /etc/fip/{doors,binio0}.ini
	replug doors
	expect_match 'binio0.ini is not applied.*call it doors.ini' "$(logged err)"

	cp /etc/fip/slots.conf .
	echo '[slot nowhere]' >>/etc/fip/slots.conf
	udevadm trigger --settle --action=add --subsystem-match=pci
	cp slots.conf /etc/fip
	expect_equal 1 "$(logged err | grep -c 'slots.conf:.* error: .slot nowhere. needs')" reports
}

test_linuxs_arcnet_driver_loads_ours_first()
{
	udevadm control --stop-exec-queue
	rmmod com20020_pci fip_com20019
	modprobe com20020_pci
	fipctl dev list >devices
	udevadm control --start-exec-queue
	udevadm settle
	expect_equal 2 "$(grep -c fip_com20019 devices)" cards
}

test_our_card_is_taken_back_from_a_driver_that_came_first()
{
	local address

	# Registered first, Linux's driver is the first to be offered a new card.
	address=$(address_of $peer)
	echo none >"/sys/bus/pci/devices/$(address_of ring)/driver_override"
	rmmod fip_com20019
	echo "$address" >/sys/bus/pci/drivers/com20020/bind
	modprobe fip_com20019
	udevadm settle
	expect_match 'driver: fip_com20019' "$(fipctl dev show $peer)"
	replug $peer
	expect_match 'driver: fip_com20019' "$(fipctl dev show $peer)"
}

test_a_described_carrier_is_bound_if_it_is_there()
{
	if labctl list | grep -q carrier; then
		expect_match 'pci: 0000:02:06.0.*chips: 2' "$(member fipctl dev show carrier)"
		rmmod fip_microfip
		modprobe fip_microfip
		udevadm settle
		expect_match 'chips: 2' "$(member fipctl dev show carrier)"
	else
		expect_failure 0 'slot carrier. is empty' fipctl slot check
	fi
}

run_tests
