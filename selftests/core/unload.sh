#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Boards going away under blocked programs, and the modules after them.
# lab: --no-load
# lab: --no-load --real-time
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

devices=(fip0 fip1 binio0 arc0 arc1)

setup()
{
	"$top/tools/lab/guest/load-modules"
}

unload()
{
	rmmod fip_microfip fip_f403 fip_com20019 fip_core
	expect_equal "" "$(grep ^fip_ /proc/modules || true)" "modules left"
	[ ! -e /sys/class/fip ] || fail "the class is still there"
}

test_unbinding_wakes_readers_and_the_modules_unload()
{
	local device

	for device in "${devices[@]}"; do
		start "$device" cat "/dev/fip/$device"
	done
	for device in "${devices[@]}"; do
		pci_address "$device" >"/sys/class/fip/$device/device/driver/unbind"
		finish "$device" 1
		expect_match "No such device" "$(<"$device.err")"
	done
	expect_output "[]" fipctl --json dev list
	unload
	expect_failure 1 "fip_core is not loaded" fipctl dev list
}

test_an_open_file_holds_the_core_alone()
{
	exec 3</dev/fip/binio0
	rmmod fip_f403
	rmmod fip_microfip fip_com20019
	expect_failure 1 "in use" rmmod fip_core
	exec 3<&-
	rmmod fip_core
}

# This takes the card out of the machine for good, so it comes last.
test_unplugging_a_card_ends_its_watchers_and_spares_the_others()
{
	local slot

	start watcher fipctl io watch binio0
	slot=$(pci_address binio0)
	slot=$(grep -lx "${slot%.0}" /sys/bus/pci/slots/*/address)
	echo 0 >"${slot%/*}/power"
	finish watcher 1
	expect_match "No such device" "$(<watcher.err)"
	expect_equal "arc0 arc1 fip0 fip1" "$(fipctl --json dev list | jq -j 'map(.name) | join(" ")')"
	fipctl arc send arc0 0 cd 01 &
	fipctl arc send arc1 0 cd 02
	wait $!
	unload
}

run_tests
