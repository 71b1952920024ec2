#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# What "fipctl slot check" says about slots.conf.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# No machine has this domain.
at='at = pci-fffe:00:09.0-03.0'

# refused REGEX LINE...
refused()
{
	printf '%s\n' "${@:2}" >slots.conf
	expect_failure 2 "slots.conf:$1" fipctl slot check slots.conf
}

test_the_examples_are_good()
{
	fipctl slot check "$top/tools/packaging/slots.conf"
	sed -n '/^\.EX/,/^\.EE/{/^\./d; s/\\-/-/g; p}' "$top/Documentation/man/fip-slots.5" >man.conf
	awk '/^```/ { inside = /ini/; next } inside' "$top/Documentation/install.md" >page.conf
	grep -q clock_hz man.conf
	fipctl slot check man.conf
	grep -q '^at' page.conf
	fipctl slot check page.conf
}

test_names_and_places()
{
	refused '1: error: a slot needs a name' '[slot]' "$at"
	refused '1: error: a slot needs a name' '[slot ../up]' "$at"
	refused "1: error: 'fip0' looks like a device" '[slot fip0]' "$at"
	refused "1: error: .slot a. needs a line 'at" '[slot a]'
	refused "2: error: at: '3' is not a place" '[slot a]' 'at = 3'
	refused "2: error: at: '01:20.0' is not a place" '[slot a]' 'at = 01:20.0'
	refused '4: error: at: .slot a. on line 1 is there already' \
		'[slot a]' 'at = 01:0A.0' '[slot b]' 'at = 0000:01:0a.0'
}

test_drivers_and_carriers()
{
	local carrier=('[slot a]' "$at" 'id = 10b5:9050' 'driver = fip_microfip')

	refused "3: error: driver: '-r' is not a module" '[slot a]' "$at" 'driver = -r'
	refused "3: error: driver: ours are .* not 'fip_core'" '[slot a]' "$at" 'driver = fip_core'
	refused "3: error: id: '10b5' is not a vendor" '[slot a]' "$at" 'id = 10b5'
	refused "1: error: a carrier needs a line 'id" '[slot a]' "$at" 'driver = fip_microfip' 'bar = 1'
	refused "4: error: bar: .* needs 'driver = " "${carrier[@]:0:3}" 'bar = 1'
	refused "5: error: push_pull: .* needs 'driver = fip_com20019'" "${carrier[@]}" 'push_pull = no'
	refused '5: error: bar: .*0 to 5' "${carrier[@]}" 'bar = 6'
	refused "5: error: unknown key 'strid'; did you mean 'stride'" "${carrier[@]}" 'strid = 4'
}

test_a_later_version_is_refused()
{
	refused '2: error: .*version' '[file]' 'version = 2'
}

run_tests
