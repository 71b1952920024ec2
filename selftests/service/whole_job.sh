#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A fault is logged on site, analysed on a desk, and replayed in a fresh guest.
# lab: host-per-kernel
# kernels: 6.12
# shellcheck source=selftests/service/site.bash
. "${0%/*}/site.bash"

on_site()
{
	labctl ring0 join 9
	configure fip0 binio0 arc0
	fipctl arc map arc0
	start changes fipctl --json monitor --changes
	start site fipctl --json monitor
	start pumps "$helpers/pumps"
	pause 0.2
	labctl master send 0001 00 07
	labctl binio0 pulse 4.1 width=7300us period=31ms count=3
	pause 0.2
	labctl binio0 drive 4.1=1
	labctl ring0 send 9 1 7f 01 02
	labctl nano0 write 00 5a
	pause 0.2
	labctl ring0 send 9 0 7f 03
	labctl master send 0001 00 08
	labctl nano0 write 00 46
	labctl binio0 fault 3.2 overload
	pause 0.2
	date +%s%N >before_silence
	labctl nano0 line silent
	date +%s%N >after_silence
	finish pumps 1
	date +%s%N >after_failure
	stop site
	stop changes
}

# Only the log comes from the site. It is the short one, and the manual's command takes
# the configuration out of it.
in_the_lab()
{
	local device

	for device in fip0 binio0 arc0; do
		sed -n "/^jq -jRn/,+1 { s/fip0/$device/g; s/site.log/changes.out/; p }" \
			"$top/Documentation/service.md" | sh
		fipctl config apply $device $device.ini
	done
	labctl nano0 write 00 00
	start replay fipctl --json monitor
	start again "$helpers/pumps"
	labctl play changes.out >play.out 2>play.err
	finish again 1
	stop replay
}

# time_of TYPE: in nanoseconds since 1970.
time_of()
{
	date +%s%N -d "$(jq -r --arg type "$1" '.findings[] | select(.type == $type).time' report)"
}

test_log_analyze_and_replay()
{
	local log

	in_guest on_site
	expect_equal 'pumps: overload on 3.2, blind, at pressure 70 after 2 orders and 7 moves of the door' \
		"$(<pumps.err)"

	for log in site.out changes.out; do
		fipctl analyze $log >text
		expect_match '^[^ ]+Z  fip0: pressure \(0610\) of station 10 fell silent' "$(<text)"
		expect_match 'binio0: output spare \(3.2\) tripped on an overload' "$(<text)"
		fipctl --json analyze $log >report
		expect_output 'silent expired tripped' jq -r '[.findings[].type] | join(" ")' report
		expect_between "$(<before_silence)" $(($(<after_silence) + 21000000)) "$(time_of silent)"
		expect_between $(($(time_of silent) + 230000000)) "$(<after_failure)" "$(time_of tripped)"
		jq '.channels[] | select(.name == "door")' report >door
		expect_output '[4,3]' jq -c '[.rising, .falling]' door
		expect_between 6300000 8300000 "$(jq .shortest_high_ns door)" 'a pulse of 7.3 ms'
	done

	in_guest in_the_lab
	expect_equal "$(<pumps.err)" "$(<again.err)"
	expect_equal '' "$(<play.err)"
	/usr/bin/python3 "$here/compare_logs.py" site.out replay.out | tee errors
	expect_equal 6 "$(wc -l <errors)" "sorts of input"
}

run_here_or_in_guest "$@"
