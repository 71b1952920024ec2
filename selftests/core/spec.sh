#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The netlink spec is enough to understand what the kernel sends.
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

client=(/usr/bin/python3 "$here/spec_client.py" "$top/Documentation/netlink/fip.yaml")

test_a_dump_decodes_as_fipctl_shows_it()
{
	"${client[@]}" dump >devices
	expect_equal "$(fipctl --json dev list | jq -c 'map([.name, .kind, .pci, .driver, .state])')" \
		"$(jq -sc 'map([.name, .kind, .parent, .driver, .state]) | sort' devices)"
	expect_equal "$(fipctl --json dev stats fip0 | jq -c .)" \
		"$(jq -c 'select(.name == "fip0") | .counter | from_entries' devices)"
}

test_notifications_decode()
{
	patience=2000 start state "${client[@]}" listen state 2
	patience=2000 start data "${client[@]}" listen data 1
	rebind fip1
	finish state
	expect_output '[["dev-ntf","fip1",2],["dev-ntf","fip1",1]]' \
		jq -sc 'map([.op, .name, .event.type])' state.out

	# Long enough for the idle card to notice its listener.
	sleep 0.3
	labctl binio0 drive 3.2=1
	finish data
	expect_output '["event-ntf","binio",true,"0900000001000000"]' \
		jq -c '[.op, .kind, .event["is-data"], .event.payload[:16]]' data.out
}

run_tests
