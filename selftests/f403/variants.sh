#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/f403/variants.rig
# lab: --rig selftests/f403/variants-other-readings.rig
# The card's forms and variants, odd Chameleon tables, and unloading.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/f403/gpiod.bash
. "${0%/*}/gpiod.bash"

driver=/sys/bus/pci/drivers/fip_f403

expect_loop_works()
{
	fipctl io config "$1" 1.1 direction=output initial=1
	eventually expect_output 1 fipctl io get "$1" 2.1
}

# bind_with_table ADDRESS UNIT...: for binio1.
bind_with_table()
{
	[ ! -e "$driver/$1" ] || echo "$1" >$driver/unbind
	labctl binio1 table "${@:2}"
	echo "$1" >$driver/bind
}

test_the_form_without_a_table()
{
	expect_loop_works binio0
	expect_failure 1 'no flash controller' fipctl flash show binio0
}

test_eight_channels()
{
	expect_loop_works binio1
	expect_output '1 0 0 0 1 0 0 0' fipctl io get binio1
	expect_failure 2 'give 1.1 to 2.4' fipctl io get binio1 3.1
	printf '[channel 3.1]\ndirection = output\n' >card.ini
	expect_failure 1 'no channel 3.1' fipctl config apply binio1 card.ini
	expect_match "\[f403-$(pci_address binio1)\] \(8 lines\)" "$(gpiodetect)"
	expect_match 'slot: 9' "$(fipctl dev show binio1)"
}

test_a_card_of_inputs_betrays_itself_to_the_comparison()
{
	labctl binio2 drive 4.4=1
	expect_output 1 fipctl io get binio2 4.4
	fipctl io config binio2 1.1 direction=output compare=yes initial=1
	sleep 0.01
	expect_match '1\.1 +- +output +0 +1 +open +compare' "$(fipctl io show binio2 1.1)"
}

test_unknown_repeated_and_reordered_units()
{
	local address table

	address=$(pci_address binio1)
	for table in 'uart-io uart-io flash flash rom' 'bridge unknown cpu bars uart-mem@0x400 rom' \
		'99:5:0:8 99:1:0x1000:8 99:0:0x900:4 126:7:0:8 uart-mem flash@0x300 no-end'; do
		# shellcheck disable=SC2086
		bind_with_table "$address" $table
		expect_loop_works binio1
	done
	expect_match 'board: .*F403' "$(fipctl flash show binio1)"

	expect_failure 1 'write error' bind_with_table "$address" bad-magic rom uart-io
	expect_failure 1 'write error' bind_with_table "$address" rom unknown
	bind_with_table "$address" rom flash uart-mem uart-io
}

test_firmware_without_a_uart_can_be_replaced()
{
	bind_with_table "$(pci_address binio1)" rom flash
	expect_failure 1 'no I/O' fipctl io get binio1 1.1
	expect_failure 1 'no I/O' fipctl dev reset binio1
	labctl binio1 flash image new.bin size=512
	fipctl flash write binio1 new.bin
	expect_output 768 labctl binio1 flash show user_size
}

test_unloading_opens_the_outputs()
{
	expect_loop_works binio0
	start monitor gpiomon --num-events=1 "${on_chip[@]}" "$(chip_of binio0)" 8
	labctl binio0 pulse 3.1 width=1ms
	finish monitor
	rmmod fip_f403
	expect_output 0 labctl binio0 switch 1.1
}

run_tests
