#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# "fipctl io" and the configuration file.
# lab: --rig selftests/f403/first-readings.rig
# lab: --rig selftests/f403/other-readings.rig
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

setup()
{
	rebind binio0
}

test_an_output_shows_on_the_input_wired_to_it()
{
	fipctl io config binio0 1.1 1.3 direction=output
	start watch fipctl io watch binio0 2.1 --count 2 --json
	fipctl io set binio0 1.1=1 1.3=on
	eventually expect_output '1 0 1 0' fipctl io get binio0 2
	expect_output '0 1' fipctl io get binio0 2.2 2.1
	expect_output '[{"channel":"1.1","name":null,"value":0}]' fipctl --json io set binio0 1.1=0
	finish watch
	expect_match '"event":"input","channel":"2.1","level":1,.*"channel":"2.1","level":0,.*"name":null' \
		"$(<watch.out)"
	expect_output '[{"channel":"2.3","name":null,"level":1}]' fipctl --json io get binio0 2.3
	expect_output '0 0 1 0' labctl binio0 switch 1
}

test_mistakes_are_named_and_change_nothing()
{
	fipctl io config binio0 1.1 direction=output
	expect_failure 1 'fipctl io config binio0 1.2 direction=output' \
		fipctl io set binio0 1.1=1 1.2=1
	expect_failure 2 "no channel '1.5'" fipctl io set binio0 1.1=1 1.5=1
	expect_failure 2 '1 for closed or 0 for open' fipctl io set binio0 1.1=2
	expect_failure 2 'both 0 and 1' fipctl io set binio0 1.1=1 1.1=0
	expect_failure 2 'nearest are 96ms and 104ms' \
		fipctl io config binio0 1.1 initial=1 watchdog=100ms
	expect_failure 2 "no such setting: 'colour'" fipctl io config binio0 1.1 colour=red
	expect_failure 2 "a channel's setting" fipctl io config binio0 direction=output
	expect_failure 1 'both be called lamp' fipctl io config binio0 1.1 1.2 name=lamp
	expect_failure 3 'timed out' fipctl --timeout 10ms io watch binio0
	expect_output 0 labctl binio0 switch 1.1
}

test_a_file_configures_the_whole_card()
{
	cat >card.ini <<-END
		[binio]
		slot = 5
		poll = 2ms
		idle_poll = 100ms

		[channel 1.1]
		name = horn
		direction = output
		initial = 1
		compare = yes

		[channel 1.2]
		direction = output
		watchdog = 80ms
		gpio_release = hold

		[channel 2.1]
		name = horn-sense
		direction = input
		current = pulsed
		pulse_rate = 30Hz
		debounce = 5ms
	END
	fipctl io config binio0 4.4 direction=output initial=1
	fipctl config apply binio0 card.ini
	expect_output '1 0 0' labctl binio0 switch 1.1 1.2 4.4
	expect_match $'compare 1\n' "$(labctl binio0 show 1.1)"
	expect_output 80 labctl binio0 show 1.2 watchdog_ms
	expect_match $'current pulsed\ncurrent_hz 30\n' "$(labctl binio0 show 2.1)"
	expect_output 1 fipctl io get binio0 HORN-SENSE
	expect_output $'[file]\nversion = 1\n\n'"$(<card.ini)" fipctl config show binio0
	expect_equal 30 "$(fipctl --json io config binio0 2.1 | jq '.[0].pulse_rate_hz')"
	expect_match '1\.2 +- +output +0 +no +80000 +hold' "$(fipctl io config binio0 1)"

	# Applying it again disturbs nothing.
	fipctl io set binio0 horn=0
	labctl binio0 trace clear
	fipctl config apply binio0 card.ini
	expect_output '' labctl binio0 trace 1 write
}

test_a_card_in_the_wrong_slot_is_refused()
{
	printf '[binio]\nslot = 6\n[channel 1.1]\ndirection = output\ninitial = 1\n' >card.ini
	expect_failure 1 'in slot 5, not in slot 6' fipctl config apply binio0 card.ini
	expect_output input labctl binio0 show 1.1 direction
}

test_every_problem_of_a_file_is_reported()
{
	printf '%s\n' '[channel 5.1]' 'name = a' '[channel 1.1]' 'direktion = output' \
		'watchdog = 1s' 'name = b' '[channel 1.2]' 'name = B' '[channel 1.3]' \
		'compare = yes' '[binio]' 'poll = 1' >bad.ini
	expect_failure 2 ":1: error: '5.1' is no.*:4: .*direction.*:5: .*8ms to 120ms.*:8: .*already.*:9: warning.*:12: " \
		fipctl config check bad.ini
}

test_faults_are_shown_sent_and_cleared()
{
	fipctl io config binio0 3.1 direction=output name=pump
	fipctl io set binio0 pump=1
	start monitor fipctl monitor
	start json fipctl --json monitor --group state
	start watch fipctl io watch binio0 3.2 --count 1
	labctl binio0 fault 3.1 overload
	labctl binio0 supply 3 0
	finish watch
	expect_match 'binio0 fault group=3 raised=undervoltage' "$(<watch.out)"
	eventually grep -q 'binio0 fault channel=3.1 raised=overload' monitor.out
	eventually grep -q '"group":3,"raised":\["undervoltage"\].*"netlink_group":"state"' json.out
	expect_match '3\.1 +pump +output +0 +1 +open +overload .*3 +active +1 +no +undervoltage +undervoltage' \
		"$(fipctl io show binio0)"
	expect_failure 1 'held open by an overload' fipctl io set binio0 pump=1

	labctl binio0 mend
	expect_failure 1 'cannot clear undervoltage' fipctl io clear binio0
	labctl binio0 supply 3 110
	fipctl io clear binio0 3
	expect_match '"group":3,"mode":"active","master":1,"over_35v":true,"faults":\[\]' \
		"$(fipctl --json dev show binio0)"
	expect_output 0 labctl binio0 switch 3.1
	fipctl io set binio0 pump=1
	expect_output 1 labctl binio0 switch 3.1
}

test_a_silent_card_is_never_shown_as_fresh()
{
	labctl binio0 inject drop-request count=all
	expect_failure 1 'does not answer' fipctl io get binio0 1.1
	expect_failure 1 'last known state' fipctl io show binio0
	labctl binio0 inject none
	eventually fipctl io get binio0 1.1
}

run_tests
