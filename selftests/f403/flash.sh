#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/f403/first-readings.rig
# lab: --rig selftests/f403/other-readings.rig
# Firmware updates, with fipctl and devlink.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

setup()
{
	labctl binio0 flash restore
	labctl binio0 flash image new.bin size=1000 seed=7
}

expect_flash_holds()
{
	labctl binio0 flash save flash.bin 0x80000 "$(stat -c %s "$1")"
	cmp "$1" flash.bin
}

expect_running()
{
	eventually fipctl io get binio0 1.1
	expect_match "image: $1" "$(fipctl flash show binio0)"
}

test_an_image_is_written_and_read_back_while_outputs_stay()
{
	labctl binio0 flash image big.bin size=66000 seed=3
	labctl binio0 flash protect 7
	fipctl io config binio0 1.1 direction=output initial=1
	fipctl flash write binio0 big.bin 2>progress
	expect_match 'erasing .*100%.programming .*100%.verifying .*100%' "$(<progress)"
	expect_flash_holds big.bin
	expect_output 1 labctl binio0 switch 1.1
	expect_match $'factory intact\nuser valid\n.*protection 7' "$(labctl binio0 flash show)"

	fipctl flash read binio0 back.bin
	cmp big.bin back.bin
	expect_failure 2 'needs standard output' fipctl --json flash read binio0 -
	fipctl flash read binio0 - --offset 0x80101 --length 6 >part.bin
	cmp -i 257:0 -n 6 big.bin part.bin
	expect_match '"image":"user".*"size":66256' "$(fipctl --json flash show binio0)"
}

test_a_bad_image_is_refused_before_anything_is_erased()
{
	local erases

	erases=$(counter binio0 flash_erases)
	labctl binio0 flash image board.bin board=F405
	labctl binio0 flash image offset.bin offset=0x20000
	head -c 1000 new.bin >short.bin
	{ cat short.bin && head -c 256 new.bin; } >damaged.bin
	: >empty.bin
	expect_failure 2 'for board "F405"' fipctl flash write binio0 board.bin
	expect_failure 2 'for offset 0x20000' fipctl flash write binio0 offset.bin
	expect_failure 2 'has 1000 bytes, but its header says 1256' fipctl flash write binio0 short.bin
	expect_failure 2 'checksum is wrong' fipctl flash write binio0 damaged.bin
	expect_failure 2 'no MEN image header' fipctl flash write binio0 empty.bin
	expect_failure 2 'larger than' fipctl flash write binio0 /dev/zero
	expect_failure 2 'cannot open' fipctl flash write binio0 missing.bin
	expect_failure 1 CAP_SYS_RAWIO setpriv --bounding-set -sys_rawio \
		fipctl flash write binio0 new.bin
	expect_output "$erases" counter binio0 flash_erases
}

test_a_real_image_for_another_board_is_refused()
{
	need_reference_data
	printf '%b' "$(sed -n '/^\[image-head/,/^$/{/^[#[]/d;s/ *\(..\)/\\x\1/gp}' \
		"$FIP_REFERENCE_DATA/f403-samples.txt" | tr -d '\n')" >real.bin
	expect_failure 2 'for board "16A025-00", not for an F403' fipctl flash write binio0 real.bin
}

# The image has four pages of payload, and its header is the fifth.
test_the_card_boots_after_a_power_cut_at_any_stage()
{
	local cut running

	while read -r running cut; do
		labctl binio0 flash restore
		# shellcheck disable=SC2086
		labctl binio0 flash cut $cut
		expect_failure 1 'gone or has no power' fipctl flash write binio0 new.bin
		labctl binio0 power on
		expect_output "$running" labctl binio0 show board running
	done <<-END
		user erase 1 before
		fallback erase 1 during
		fallback erase 1 after
		fallback program 2 during
		fallback program 4 after
		user program 5 after
		fallback program 5 before
	END
	expect_running fallback
	expect_failure 1 'no user image' fipctl flash read binio0 back.bin

	labctl binio0 flash cut program 5 during
	expect_failure 1 'gone or has no power' fipctl flash write binio0 new.bin
	labctl binio0 power on
	expect_match '^(user|fallback)$' "$(labctl binio0 show board running)"

	fipctl flash write binio0 new.bin
	labctl binio0 reset
	expect_running user
}

test_a_failing_chip_is_reported_and_gets_no_header()
{
	labctl binio0 flash wear 0x80123
	expect_failure 1 'verifying failed: 0x80123 holds ff' fipctl flash write binio0 new.bin
	expect_output none labctl binio0 flash show user

	labctl binio0 flash hang program 1
	expect_failure 1 'stays busy' fipctl flash write binio0 new.bin
	labctl binio0 reset
	expect_running fallback
}

test_devlink()
{
	local device

	device=pci/$(pci_address binio0)
	expect_match 'driver fip_f403.*board.id F403.*fw 2.0.*fw.name F403-00IC001.*stored' \
		"$(devlink dev info "$device")"

	echo -n "$PWD" >/sys/module/firmware_class/parameters/path
	expect_match 'Erasing.*Programming.*Verifying' "$(devlink dev flash "$device" file new.bin)"
	expect_flash_holds new.bin

	labctl binio0 flash image board.bin board=F405
	expect_failure 1 'for board "F405"|the kernel log has' \
		devlink dev flash "$device" file board.bin
	expect_match 'for board "F405"' "$(dmesg)"
	expect_flash_holds new.bin
}

run_tests
