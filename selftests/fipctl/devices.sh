#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The commands of fipctl that serve every board: dev, config and monitor.
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_dev_list()
{
	expect_equal '[["arc0","arcnet"],["arc1","arcnet"],["binio0","binio"],["fip0","worldfip"],["fip1","worldfip"]]' \
		"$(fipctl dev list --json | jq -c 'map([.name, .kind])')"
	expect_match "^NAME +KIND +PCI +DRIVER +STATE.*binio0 +binio +$(pci_address binio0) +fip_f403 +running" \
		"$(fipctl dev list)"
}

test_a_device_is_named_or_addressed()
{
	local address

	address=$(pci_address arc1)
	expect_match "^name: arc1.kind: arcnet.*interface: arc1" "$(fipctl dev show "$address")"
	expect_equal arc1 "$(fipctl --json dev show "${address#0000:}" | jq -r .name)"
	expect_equal arc1 "$(fipctl --json config show "$address" | jq -r .device)"
	expect_failure 1 "fip7: no such device; the devices are arc0 arc1 binio0 fip0 fip1" \
		fipctl dev show fip7
	expect_failure 1 "fip7: no such device" fipctl var list fip7
	expect_failure 1 "not a fipstack device" fipctl var list /dev/null
}

test_the_wrong_kind_of_board_is_left_alone()
{
	printf '[channel 1.1]\ndirection = output\n' >binio.ini
	expect_failure 2 "arc0 is a device of kind arcnet, and 'io' needs binio" \
		fipctl io set arc0 1.1=1
	expect_failure 2 "binio.ini has no section for arc0" fipctl config apply arc0 binio.ini
	expect_equal stopped "$(fipctl --json dev show arc0 | jq -r .state)"
}

test_one_file_serves_three_boards()
{
	local device

	printf '%s\n' '[network]' 'speed = 1M' '[channel 4.4]' 'name = door' '[arcnet]' >all.ini
	expect_equal '["worldfip","binio","arcnet"]' "$(fipctl --json config check all.ini | jq -c .kinds)"
	for device in fip1 binio0 arc1; do
		expect_equal $device "$(fipctl --json config apply $device all.ini | jq -r .name)"
	done
	expect_match "^.file.*version = 1.*name = door" "$(fipctl config show binio0)"
}

test_a_bad_file_changes_nothing()
{
	printf '[channel 4.3]\nname = horn\n[channel 4.2]\ndirektion = output\n' >bad.ini
	expect_failure 2 "bad.ini:4: error: unknown key 'direktion'; did you mean 'direction'" \
		fipctl config apply binio0 bad.ini
	fipctl config show binio0 >shown.ini
	[[ $(<shown.ini) != *horn* ]] || fail "half of the file was applied"
}

test_peek_takes_a_bad_slots_file_for_a_bad_file()
{
	mkdir -p /etc/fip
	echo '[slot doors]' >/etc/fip/slots.conf
	expect_failure 2 "slots.conf:1: .*'at = " fipctl peek doors 0 0
	rm /etc/fip/slots.conf
}

test_monitor_prints_events_for_people_and_for_scripts()
{
	start text fipctl monitor fip1 --count 2
	start json fipctl --count=2 monitor --json --group state fip1
	rebind fip0
	rebind fip1
	finish text
	finish json
	expect_match '^[0-9]+\.[0-9]{6} fip1 removed state=[a-z]+.[0-9.]+ fip1 added state=stopped$' \
		"$(<text.out)"
	expect_output '[["removed","worldfip","state",0],["added","worldfip","state",0]]' \
		jq -sc 'map([.event, .kind, .netlink_group, .lost])' json.out
}

test_a_stream_ends_on_silence_or_a_signal()
{
	expect_failure 3 "timed out: nothing came for 50ms" fipctl --timeout 50ms monitor fip0
	start monitor fipctl monitor fip0
	kill -TERM "${started[monitor]}"
	finish monitor 0
}

test_a_user_monitors_states_alone()
{
	# A copy, since the checkout may lie where a stranger cannot look.
	local as_user=(setpriv --reuid=65534 --regid=65534 --clear-groups bin/fipctl)

	mkdir bin lib
	cp "$top/build/bin/fipctl" bin
	cp "$top/build/lib/libfip.so.1" lib
	chmod -R a+rX .
	expect_failure 1 "needs CAP_NET_ADMIN" "${as_user[@]}" monitor --group data
	expect_failure 3 "state group alone" "${as_user[@]}" monitor --timeout 10ms fip0
	expect_match "kind: binio" "$("${as_user[@]}" dev show binio0)"
	expect_failure 1 "Permission denied" "${as_user[@]}" io get binio0 1.1
}

run_tests
