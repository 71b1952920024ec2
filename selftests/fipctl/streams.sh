#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl's streams through new configurations, failing outputs, stops, changed clocks and reloads.
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

streams=(monitor 'io watch binio0' 'var watch fip1' 'msg recv fip1 --follow'
	'arc recv arc0 --passive' 'capture arc0 -' 'top --interval 60min')

# station DEVICE DIRECTION NAME=ID...
station()
{
	local variable

	for variable in "${@:3}"; do
		printf '%s\n' "[variable ${variable%=*}]" "id = ${variable#*=}" "direction = $2" \
			'length = 8' 'format = %2F'
	done >"$1.ini"
	fipctl config apply "$1" "$1.ini"
}

has_ended()
{
	[ ! -e "/proc/${started[$1]}" ]
}

# ends NAME STATUS [REGEX]: by itself, and its standard error matches.
ends()
{
	eventually has_ended "$1"
	finish "$1" "$2"
	expect_match "${3-.*}" "$(<"$1.err")"
}

has_printed()
{
	[[ $(<"$1.out") =~ $2 ]]
}

test_io_watch_follows_names()
{
	fipctl io config binio0 3.1 name=door
	start numbered fipctl io watch binio0 3.1
	start named fipctl io watch binio0 door
	fipctl io config binio0 3.1 name=hatch
	labctl binio0 drive 3.1=1
	eventually has_printed numbered 'channel=3.1 level=1 .*name=hatch'
	ends named 1 "no channel 'door'"

	start moved fipctl io watch binio0 hatch
	printf '%s\n' '[channel 4.2]' 'name = hatch' >card.ini
	fipctl config apply binio0 card.ini
	labctl binio0 drive 3.1=0 4.2=1
	eventually has_printed moved '^[0-9.]+ binio0 input channel=4.2 level=1 [^ ]* name=hatch$'
	fipctl io config binio0 4.2 name=other
	ends moved 1 "no channel 'hatch'"
}

test_variables_are_followed_by_their_names()
{
	station fip0 produced a=0201 b=0401
	start watch fipctl var watch fip0 a
	start reader fipctl var read fip0 a --wait
	start orphan fipctl var read fip0 b --wait
	station fip0 produced a=0401 c=0201
	ends orphan 1 "no variable.*'b'"
	fipctl var write fip0 c 1 2
	fipctl var write fip0 a 3 4
	ends reader 0
	expect_equal '3 4' "$(<reader.out)"
	eventually has_printed watch '^[^=]*id=0x0401 .*"3 4"'
	station fip0 produced d=0401
	ends watch 1 "no variable 'a'"
}

test_a_value_never_gets_the_name_of_a_later_configuration()
{
	station fip0 produced first=0201
	start watch fipctl var watch fip0
	kill -STOP "${started[watch]}"
	station fip0 produced second=0201
	fipctl var write fip0 second 2 2
	station fip0 produced third=0201
	fipctl var write fip0 third 3 3
	kill -CONT "${started[watch]}"
	eventually has_printed watch '"3 3"'
	expect_equal 1 "$(wc -l <watch.out)" lines
	expect_match 'replaced configuration are lost' "$(<watch.err)"
}

test_an_idle_stream_ends_when_its_pipe_closes()
{
	local stream reader

	station fip1 consumed a=0601
	mkfifo stream.out
	for stream in "${streams[@]}"; do
		exec {reader}<>stream.out
		# shellcheck disable=SC2086 # a command and its arguments
		start stream fipctl $stream {reader}<&-
		exec {reader}<&-
		ends stream 141
	done

	trap '' PIPE
	exec {reader}<>stream.out
	start stream fipctl monitor {reader}<&-
	exec {reader}<&-
	ends stream 1 'cannot write the output: Broken pipe'
}

test_a_stream_ends_when_its_disk_is_full()
{
	ln -s /dev/full top.out
	# One view is larger than the buffer of standard output.
	fipctl --json top --interval 10ms >top.out 2>top.err &
	started[top]=$!
	ends top 1 'cannot write the output: No space left'

	mkdir small
	mount -t tmpfs -o size=4k none small
	fipctl capture binio0 small/file 2>capture.err &
	started[capture]=$!
	patience=2000 ends capture 1 '^fipctl: cannot write small/file: No space left on device$'
	umount small
}

test_a_stop_neither_fails_a_wait_nor_prolongs_it()
{
	local before

	station fip0 produced a=0201 b=0401
	start watch fipctl --timeout 20s var watch fip0 b --count 1
	start reader fipctl --timeout 20s var read fip0 b --wait
	start silent fipctl --timeout 20s io watch binio0 4.4
	kill -STOP "${started[@]}"
	fipctl var write fip0 a 1 1
	fipctl var write fip0 b 2 2
	pause 20
	before=$SECONDS
	kill -CONT "${started[@]}"
	finish watch
	finish reader
	finish silent 3
	expect_between 0 10 $((SECONDS - before)) 'seconds after the stop'
}

test_capture_follows_the_time_of_day()
{
	local step offset=24 before stamp

	station fip0 produced a=0201
	start capture fipctl capture fip0 file
	for step in '+1 hour' '-2 hours' suspend '+1 hour'; do
		if [ "$step" = suspend ]; then
			echo mem >/sys/power/state
		else
			date -s "$step" >/dev/null
		fi
		before=$EPOCHSECONDS
		fipctl var write fip0 a 1 2
		stamp=$(eventually od -An -tu4 -j$offset -N4 file && od -An -tu4 -j$offset -N4 file)
		expect_between "$before" "$EPOCHSECONDS" $((stamp)) "the stamp after $step"
		# A write makes two records.
		offset=$((offset + 59))
	done
}

# This comes last, since the cards are bound again in another order.
test_streams_follow_a_reload_or_end_with_the_reason()
{
	local stream second

	second=$(pci_address fip1)
	station fip1 consumed a=0601
	start all fipctl monitor
	start card fipctl monitor "$second"
	for stream in "${streams[@]:1:5}"; do
		# shellcheck disable=SC2086 # a command and its arguments
		start "${stream%% *}" fipctl $stream
	done
	rmmod fip_microfip fip_f403 fip_com20019
	for stream in "${streams[@]:1:5}"; do
		ends "${stream%% *}" 1 'No such device'
	done
	rmmod fip_core

	echo 0 >/sys/bus/pci/drivers_autoprobe
	"$top/tools/lab/guest/load-modules"
	echo 1 >/sys/bus/pci/drivers_autoprobe
	echo "$second" >/sys/bus/pci/drivers_probe
	fipctl slot bind
	expect_equal "$second" "$(pci_address fip0)"
	eventually has_printed all 'fip0 added.*fip1 added'
	expect_match 'fip1 removed.*fip0 added' "$(<card.out)"
	! has_printed card 'fip1 added' || fail "the monitor of one card shows another"
	expect_match 'loaded again' "$(<all.err)"
}

run_tests
