#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/layouts/bench.rig
# From a card with an unknown wire format to one that works, as first-run.md has it.
# "make test-layouts" runs this with more seeds.
# shellcheck source=selftests/manual/examples.bash
. "${0%/*}/../manual/examples.bash"
# shellcheck source=selftests/f403/gpiod.bash
. "$top/selftests/f403/gpiod.bash"

driver=/sys/bus/pci/drivers/fip_f403
address=$(pci_address binio0)

# bind_with KEY=VALUE...
bind_with()
{
	echo "$address" >$driver/unbind
	labctl binio0 set "$@"
	echo "$address" >$driver/bind
}

setup()
{
	labctl binio0 mend
	labctl binio0 inject none
	labctl binio0 set fpga=f403 defaults=inputs watchdog_bit=5 configure_reads=all unlinked_reads=all
}

harm()
{
	labctl binio0 stats | grep -E '^(switch_closures|defaults_changes|flash_(requests|erases|programs)) '
}

expect_state()
{
	expect_match "state: $1" "$(fipctl dev show binio0)"
}

# expect_faults REGEX: of all channels and groups.
expect_faults()
{
	expect_match "^$1\$" "$(fipctl --json io show binio0 | sed 's/,"/\n/g' | sed -n 's/^faults":\["\(.*\)"]/\1/p' | xargs)"
}

check_outputs_and_inputs()
{
	fipctl io config binio0 1 3 direction=output
	fipctl io set binio0 1.1=1 1.3=1 3=1
	expect_output '1 0 1 0 1 1 1 1' labctl binio0 switch 1 3
	fipctl io set binio0 1.2=0 1.4=0 1.1=0 3.4=0
	# A relink must carry the values over.
	fipctl io config binio0 1.4 direction=input
	expect_output '0 0 1 0 1 1 1 0' labctl binio0 switch 1 3
	expect_output '0 0 1 0' fipctl io get binio0 2

	start watch fipctl io watch binio0 4 --count 2 --timeout 2s
	labctl binio0 pulse 4.2 width=20us
	finish watch
	expect_match '4\.2 level=1.*4\.2 level=0' "$(<watch.out)"
	expect_faults ''
}

check_watchdogs_and_faults()
{
	fipctl io config binio0 1.2 watchdog=24ms
	fipctl io config binio0 1.1 compare=yes
	expect_output 24 labctl binio0 show 1.2 watchdog_ms
	fipctl io set binio0 1.2=1
	labctl binio0 fault 1.1 stuck-high
	labctl binio0 fault 3.2 overload
	labctl binio0 supply 4 0
	pause 0.05
	expect_output '0 0 1 0 1 0 1 0' labctl binio0 switch 1 3
	expect_faults 'undervoltage compare watchdog overload'
	expect_match '1\.1 [^2]*compare.*1\.2 [^3]*watchdog.*3\.2 [^3]*overload' "$(fipctl io show binio0)"

	labctl binio0 mend
	labctl binio0 supply 4 24
	fipctl io clear binio0
	expect_faults ''
	expect_output '0 0 1 0 1 0 1 0' labctl binio0 switch 1 3
	fipctl io set binio0 3.2=1
	expect_output 1 labctl binio0 switch 3.2
}

test_seeds()
{
	local seed before first=${FIP_FIRST_SEED:-1}

	for ((seed = first; seed < first + ${FIP_NUM_SEEDS:-2}; seed++)); do
		echo "seed $seed"
		before=$(harm)
		bind_with layout=$seed
		expect_state failed
		try first-run.md "Learning an F403's" 1
		expect_state running
		expect_equal "$before" "$(harm)" harm

		try first-run.md "Learning an F403's" 2
		check_outputs_and_inputs
		check_watchdogs_and_faults
	done
}

test_a_failed_device_says_why_and_keeps_its_counters_frames_and_flash()
{
	bind_with layout=3
	expect_failure 1 'wire format is not proven.*another CRC' fipctl io get binio0 1.1
	expect_failure 1 'another CRC' fipctl io show binio0
	expect_match 'layout-unproven.*fipctl io discover binio0 --output' "$(fipctl --json doctor || true)"
	expect_match 'timeouts:? +[1-9]' "$(fipctl dev stats binio0)"
	expect_match 'board: .*F403' "$(fipctl flash show binio0)"
	expect_output '' gpiodetect
	start capture fipctl capture binio0 frames.pcap --count 2
	expect_failure 1 'another CRC' fipctl dev reset binio0
	finish capture

	labctl binio0 set layout=released
	pause 0.02
	fipctl dev reset binio0
	expect_state running
	expect_match '16 lines' "$(gpiodetect)"
}

test_assumed_settings_need_force_and_a_configuration_carries_the_layout()
{
	bind_with layout=4
	expect_match 'looking for the CRC.*learned' "$(fipctl io discover binio0 --output card.ini 2>&1)"
	grep -qx 'config_direction = 0x80.0 (assumed)' card.ini
	fipctl io layout binio0 card.ini
	fipctl io layout binio0 | cmp - card.ini
	expect_failure 1 "only assumes where this card keeps 'direction'" \
		fipctl io config binio0 1.1 direction=output
	expect_failure 1 'not supported' "${gpio_set[@]}" "$(chip_of binio0)" 0=1

	expect_match 'will close switches' "$(fipctl io discover binio0 --loop 1:2 --output card.ini 2>&1)"
	printf '[channel 1.2]\ndirection = output\ninitial = 1\n' >>card.ini
	rebind binio0
	fipctl config apply binio0 card.ini
	expect_output '0 1 0 0' labctl binio0 switch 1
	fipctl config show binio0 >shown.ini
	labctl binio0 trace clear
	fipctl config apply binio0 shown.ini
	expect_output '' labctl binio0 trace 1.2 switch

	expect_failure 1 "only assumes where this card keeps 'current'" fipctl io config binio0 3.1 current=high
	fipctl io config binio0 3.1 current=high --force
	fipctl io config binio0 3.2 direction=output
}

test_clearing_through_an_assumed_field_opens_the_whole_group()
{
	local fault

	bind_with layout=4
	fipctl io discover binio0 --loop 1:2 --output card.ini 2>/dev/null
	for fault in compare watchdog; do
		rebind binio0
		sed -E "/^clear_$fault /s/( \(learned\))?\$/ (assumed)/" card.ini >assumed.ini
		fipctl io layout binio0 assumed.ini
		fipctl io config binio0 1 3 direction=output initial=1
		if [ $fault = compare ]; then
			fipctl io config binio0 1.1 compare=yes
			labctl binio0 fault 1.1 stuck-low
		else
			fipctl io config binio0 1.1 watchdog=24ms
			fipctl io set binio0 1.1=1
		fi
		pause 0.05
		expect_faults $fault
		expect_output '0 1 1 1 1 1 1 1' labctl binio0 switch 1 3

		labctl binio0 mend
		fipctl io clear binio0
		expect_faults ''
		expect_output '0 0 0 0 1 1 1 1' labctl binio0 switch 1 3
	done
}

test_a_card_in_use_is_refused()
{
	bind_with layout=released
	printf '[layout]\ncrc_start = 0\n' >other.ini
	fipctl io config binio0 1.1 direction=output initial=1
	expect_failure 1 'in use: 1.1 is closed' fipctl io discover binio0 --output card.ini
	expect_failure 1 'in use: 1.1 is closed' fipctl io layout binio0 other.ini
	expect_output 1 labctl binio0 switch 1.1
	fipctl io set binio0 1.1=0
	expect_failure 1 "1.1 has the setting 'direction'" fipctl io layout binio0 other.ini

	start monitor gpiomon "${on_chip[@]}" "$(chip_of binio0)" 8
	expect_failure 1 '3.1 is owned by gpiomon' fipctl io discover binio0 --output card.ini
	[ ! -e card.ini ]
	[ ! -e card.ini.log ]
}

test_a_layout_that_does_not_fit_leaves_the_old_one()
{
	local before

	bind_with layout=released
	before=$(harm)
	printf '[layout]\nlevels_length = 2\n' >long.ini
	printf '[layout]\n\nack_error = 12:9\n' >bad.ini
	expect_failure 1 'function 34 does not have 2 bytes' fipctl io layout binio0 long.ini
	expect_failure 2 'bad.ini:3: error: ack_.*overlaps' fipctl io layout binio0 bad.ini
	try f403-layout.md 'Setting a layout'
	block f403-layout.md 'Setting a layout' 2 >typed.ini
	expect_failure 1 'another CRC' fipctl io layout binio0 typed.ini
	expect_state running
	expect_match '"built_in":true,"proven":true' "$(fipctl --json io layout binio0)"

	# With function 37's two bytes the other way round, "open 2" would close channel 1.
	bind_with layout=5
	fipctl io discover binio0 --output card.ini 2>/dev/null
	sed 's/^set_one_channel/x/; s/^set_one_value/set_one_channel/; s/^x/set_one_value/' card.ini >swapped.ini
	expect_failure 1 'function 37 does not set the values' fipctl io layout binio0 swapped.ini
	expect_state failed
	expect_equal "$before" "$(harm)" harm
}

test_a_foreign_card_leaves_a_log()
{
	bind_with layout=foreign-2
	expect_failure 1 'no header that we know.*card.ini.log has every frame' \
		fipctl io discover binio0 --output card.ini
	[ ! -e card.ini ]
	expect_match 'firmware F403.*> c5 ff ff ff 07 c1 c0.< c5 3b ff.*# stopped: no header' "$(<card.ini.log)"
}

test_a_log_of_strace_needs_no_card()
{
	bind_with layout=6
	fipctl io discover binio0 --output card.ini --log frames.log 2>/dev/null
	# Our own set-up of the groups stands in for the demo's.
	sed -E '0,/^# measuring/d; /^#/d; s/ /\\x/g; s/^>(.*)/write(3, "\1", 999) = 999/
		s/^<(.*)/read(3,  <unfinished ...>\n<... read resumed>"\1", 999) = 999/' frames.log >demo.log
	fipctl io discover --from-log demo.log --output log.ini
	diff <(grep -E '^(request_|crc_poly|clear_length)' card.ini) \
		<(grep -E '^(request_|crc_poly|clear_length)' log.ini)

	sed '3s/", 999/"..., 999/' demo.log >short.log
	expect_failure 2 'short.log:3: .* -s 4096' fipctl io discover --from-log short.log --output x.ini
	expect_failure 2 'no request with its answer' fipctl io discover --from-log card.ini --output x.ini
	expect_failure 2 "not strace's plain text" fipctl io discover --from-log /dev/zero --output x.ini
	[ ! -e x.ini ]
}

test_another_fpga_is_left_alone()
{
	local configurations

	bind_with layout=released
	configurations=$(counter binio0 requests_function_2)
	bind_with fpga=other
	expect_failure 1 "calls itself 'X999" fipctl io show binio0
	bind_with fpga=bad-bitmap
	expect_failure 1 'bitmap of instances' fipctl io show binio0
	expect_output "$configurations" counter binio0 requests_function_2
}

run_tests
