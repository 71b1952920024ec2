#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/f403/first-readings.rig
# lab: --rig selftests/f403/other-readings.rig
# Debian's GPIO tools and sensors, unmodified.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"
# shellcheck source=selftests/f403/gpiod.bash
. "${0%/*}/gpiod.bash"

setup()
{
	rebind binio0
	chip=$(chip_of binio0)
}

test_the_chip_and_its_lines_are_named()
{
	fipctl io config binio0 1.2 direction=output
	expect_match "\[f403-$(pci_address binio0)\] \(16 lines\)" "$(gpiodetect)"
	expect_match ' 0: "binio0:1.1" input.* 1: "binio0:1.2" output.* 15: "binio0:4.4"' \
		"$("${gpio_info[@]}" "$chip" | sed s/unused// | tr -s ' \t' ' ')"
}

test_gpioset_owns_its_lines_until_it_ends()
{
	start set "${gpio_hold[@]}" "$chip" 0=1 1=0 2=1
	expect_output '1 0 1 0' labctl binio0 switch 1
	expect_output '1 0 1' "${gpio_get[@]}" "$chip" 4 5 6
	expect_failure 1 "1.1 is owned by gpioset \(pid ${started[set]}\) as a GPIO line" \
		fipctl io set binio0 1.1=0
	expect_failure 1 busy "${gpio_set[@]}" "$chip" 3=1
	kill -KILL "${started[set]}"
	finish set 137
	expect_output '0 0 0 0' labctl binio0 switch 1

	fipctl io config binio0 1.1 gpio_release=hold
	"${gpio_set[@]}" "$chip" 0=1
	expect_output 1 labctl binio0 switch 1.1
}

test_a_line_that_a_program_owns_is_busy()
{
	start owner "$top/build/examples/binio-follow" binio0 4.1 1.1
	labctl binio0 drive 4.1=1
	eventually expect_output 1 labctl binio0 switch 1.1
	expect_failure 1 busy "${gpio_get[@]}" "$chip" 0
	expect_output 1 labctl binio0 switch 1.1
	labctl binio0 drive 4.1=0
	eventually expect_output 0 labctl binio0 switch 1.1
}

test_gpiomon_sees_edges_and_labels_a_short_pulse_rightly()
{
	start both gpiomon --num-events=4 --format=%o:%e "${on_chip[@]}" "$chip" 8
	start falling gpiomon --num-events=1 "$falling_only" --format=%o:%e "${on_chip[@]}" "$chip" 9
	labctl binio0 pulse 3.1 width=5us
	labctl binio0 pulse 3 width=10ms delay=5ms
	finish both
	finish falling
	expect_equal "8:1 8:$falling 8:1 8:$falling" "$(xargs <both.out)"
	expect_equal "9:$falling" "$(<falling.out)"
}

test_a_consumer_can_debounce()
{
	start line "$helpers/debounce_line" "$(find_line binio0:3.1)" 10000 2
	labctl binio0 pulse 3.1 width=4ms count=3
	sleep 0.05
	expect_equal '' "$(<line.out)"
	labctl binio0 pulse 3.1 width=15ms
	finish line
	expect_equal $'rising 1\nfalling 0' "$(<line.out)"
}

test_unbinding_under_gpio_users_opens_the_outputs()
{
	start set "${gpio_hold[@]}" "$chip" 0=1
	start monitor gpiomon "${on_chip[@]}" "$chip" 8
	rebind binio0
	expect_output 0 labctl binio0 switch 1.1
	# That of libgpiod 2 ends by itself when its chip goes.
	[ "$libgpiod" = 2 ] || kill "${started[set]}"
	finish set

	# The old reader may still have its interrupt, and the new card has its own.
	start again gpiomon --num-events=1 "${on_chip[@]}" "$(chip_of binio0)" 8
	labctl binio0 pulse 3.1 width=1ms
	finish again
}

test_a_line_exported_through_sysfs_is_named_as_the_guide_says()
{
	local base folder

	base=$(cat /sys/class/gpio/gpiochip*/base)
	folder=gpio$base
	[[ $(uname -r) != 6.12.* ]] || folder=binio0:1.1
	echo "$base" >/sys/class/gpio/export
	echo high >"/sys/class/gpio/$folder/direction"
	expect_output 1 labctl binio0 switch 1.1
	echo "$base" >/sys/class/gpio/unexport
	expect_output 0 labctl binio0 switch 1.1
}

test_sensors_shows_the_alarms()
{
	local shown

	shown=$(sensors 'f403-*')
	expect_match 'group 4 supply:.*board: ' "$shown"
	[[ $shown != *ALARM* ]] || fail "$shown"

	labctl binio0 supply 2 12
	labctl binio0 supply 3 160
	labctl binio0 fault 4 5v
	labctl binio0 fault board temperature
	labctl binio0 fault board power
	# The alarms are those of the latest poll.
	pause 0.25
	shown=$(sensors 'f403-*' | grep ALARM | tr -s ' ')
	expect_equal 'board power: N/A ALARM
group 2 supply: N/A ALARM (MIN)
group 3 supply: N/A ALARM (MAX)
group 4 logic: N/A ALARM (MAX)
board: N/A ALARM' "$shown"
}

run_tests
